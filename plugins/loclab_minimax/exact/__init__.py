"""The search trees, the method for trees, and the linear model."""
