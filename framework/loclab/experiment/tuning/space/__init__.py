"""What may be tuned: from solvers and the experiment's `space` to dimensions, and back."""
