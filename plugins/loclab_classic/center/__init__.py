"""The p-center: the least radius."""
