"""The mimic panel. The page only shows what the server sends: every rule is the simulator's."""
