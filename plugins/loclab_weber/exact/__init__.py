"""The search trees, the linear models, and the methods for special cases."""
