(* Each signal looks at the other's lamp, which is a scan behind. *)

PROGRAM Opposing
VAR_INPUT ask_A, ask_B, A_at_stop, B_at_stop, TW_clear, T1_clear, TE_clear : BOOL; END_VAR
VAR_OUTPUT A_green, B_green : BOOL; END_VAR
  A_green := (ask_A OR A_green) AND B_at_stop AND T1_clear AND TE_clear;
  B_green := (ask_B OR B_green) AND A_at_stop AND T1_clear AND TW_clear;
END_PROGRAM
