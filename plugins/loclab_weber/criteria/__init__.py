"""Minimax and minisum behind one interface, so that each method is written once."""
