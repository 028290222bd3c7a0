"""Solvers made of what is not one: a plain function, or another program."""
