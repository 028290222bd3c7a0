"""From a table to a dataset: weighing what it lists, and reading it as that."""
