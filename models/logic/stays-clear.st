(* An automatic signal that is set by a clear block, and that nothing resets. *)

PROGRAM Block
VAR_INPUT T1_clear : BOOL; END_VAR
VAR_OUTPUT A_green : BOOL; END_VAR
  IF T1_clear THEN
    A_green := TRUE;
  END_IF;
END_PROGRAM
