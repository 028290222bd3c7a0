"""The leader's side of the general heuristics: moves, constructions and best responses."""
