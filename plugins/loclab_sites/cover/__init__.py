"""Maximum coverage on bitsets: its exact solver, and its capabilities."""
