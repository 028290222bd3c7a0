"""Sites of limited capacity."""
