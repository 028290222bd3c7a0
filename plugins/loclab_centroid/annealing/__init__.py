"""Large markets: annealing against a fluid follower."""
