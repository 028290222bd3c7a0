"""What the general heuristics need: a neighborhood, a construction and a recombination."""
