"""The optimum and its bounds once each facility is kept to a box."""
