# The centroid's tabu search, guided by the Lagrangian bound on the follower.
name: tabu
neighborhood: lagrangian-swap
