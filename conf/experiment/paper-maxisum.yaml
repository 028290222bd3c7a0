# Zabudsky's paper has no experiment. This compares the stages of its method: every edge, the edges
# within the budget, and those that its tangent bound leaves.
instances:
  - {generator: network-maxisum, seeds: 5, n: 300}
  - {generator: network-maxisum, seeds: 5, n: 1000}
  - {generator: network-maxisum, seeds: 5, n: 3000}
  - {generator: network-maxisum-hard, seeds: 5, n: 1000}
solvers:
  every-edge: {name: maxisum-sweep, scope: all}
  within-budget: {name: maxisum-sweep, scope: feasible}
  tangent-bound: {name: maxisum-sweep, scope: best}
  default: {name: bnb}
stop: {seconds: 10}
workers: 2
