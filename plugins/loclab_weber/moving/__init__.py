"""Sending facilities to other regions: the moves, their quick bounds and their exact trials."""
