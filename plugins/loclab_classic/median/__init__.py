"""The p-median: the least total cost."""
