(* A replacement of chain.relay that acts only when the buttons go down, not while they are held. *)

PROGRAM Chain
VAR_INPUT
  entry_button, exit_button, track_clear : BOOL;
END_VAR
VAR_OUTPUT
  FA4, FPS : BOOL;
END_VAR
VAR
  route : RS;
  pressed : R_TRIG;
END_VAR
  pressed(CLK := entry_button AND exit_button);
  FA4 := entry_button AND exit_button AND track_clear AND (pressed.Q OR FA4);
  route(S := FA4, R1 := NOT track_clear);
  FPS := route.Q1;
END_PROGRAM
