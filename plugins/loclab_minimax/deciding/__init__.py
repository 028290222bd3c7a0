"""Whether a placement exists within given radii, by propagation and clause learning."""
