"""The paper's sweep over the edges, what it yields, and a tree that skips most of it."""
