(* The PLC replacement of chain.relay. *)

PROGRAM Chain
VAR_INPUT
  entry_button, exit_button, track_clear : BOOL;
END_VAR
VAR_OUTPUT
  FA4, FPS : BOOL;
END_VAR
VAR
  route : RS;
END_VAR
  FA4 := entry_button AND exit_button AND track_clear;
  route(S := FA4, R1 := NOT track_clear);
  FPS := route.Q1;
END_PROGRAM
