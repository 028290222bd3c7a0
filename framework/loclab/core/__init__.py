"""The vocabulary that problems and methods share. It imports nothing else of the framework."""
