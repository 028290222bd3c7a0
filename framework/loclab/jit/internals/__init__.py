"""All that relies on the internals of numba. docs/kernels.md explains each file."""
