"""Rows of the distance matrix, without the matrix."""
