"""What the general heuristics need: a neighborhood and a recombination."""
