"""Branch and bound on the Lagrangian bound, for a whole instance or a part of one."""
