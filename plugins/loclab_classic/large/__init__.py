"""The default solvers' methods for instances whose matrix is too large to work on."""
