"""What identifies a run: its task, and the state of the code that made it."""
