"""What an experiment's file lists: instances, solvers, and values from elsewhere."""
