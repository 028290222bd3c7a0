"""One module a topic. Its docstring is its title, and `tables(bench)` yields its tables."""
