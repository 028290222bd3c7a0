"""The leader's annealing against a fluid follower."""
