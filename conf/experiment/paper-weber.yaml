# Zabudsky and Veremchuk's tables 1 and 2, at their ten sizes: the branch and bound and the
# mixed-integer model, each with and without the box around the single-facility optima. HiGHS stands
# in for CPLEX. The box can miss the optimum, so here it is a warm start or a heuristic.
instances:
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 3, m: 2, zones: 3}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 5, m: 5, zones: 8}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 6, m: 7, zones: 5}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 6, m: 7, zones: 4}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 5, m: 9, zones: 10}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 8, m: 2, zones: 5}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 10, m: 10, zones: 10}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 10, m: 15, zones: 10}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 16, m: 19, zones: 7}
  - {generator: plane-weber, seeds: 3, kind: allowed, n: 20, m: 5, zones: 7}
solvers:
  paper: {name: bnb, branching: paper}
  paper-hull: {name: bnb, branching: paper, tree: {hull: true}}
  milp: {name: milp}
  milp-hull: {name: milp, model: hull}
  default: {name: bnb}
stop: {seconds: 2}
workers: 2
