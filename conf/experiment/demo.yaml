# Four general methods on the (r|p)-centroid, in about a minute: `loclab run demo`.
instances:
  - {generator: centroid, seeds: 8, n: 100}
problem: {name: centroid, p: 10, r: 10}
solvers: [tabu, vns, annealing, descent]
seeds: 3
stop: {seconds: 0.3}
workers: 2
