PROGRAM J
VAR_INPUT T1c, TMc, TWc, isN, go, keyN, keyR, ready, free : BOOL; END_VAR
VAR_OUTPUT green, callN, callR : BOOL; END_VAR
VAR locked, near, one, two : BOOL; hold : TON; END_VAR
  callN := keyN AND T1c AND NOT locked;
  callR := keyR AND T1c AND NOT locked;
  green := go AND isN AND T1c AND TMc AND NOT callR AND ready;
  hold(IN := locked AND NOT green, PT := T#120s);
  locked := green OR (locked AND NOT hold.Q);
  near := green OR (near AND NOT TWc AND NOT hold.Q);
  
END_PROGRAM
