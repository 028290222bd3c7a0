# Zabudsky and Filimonov's table, up to 100 facilities: their branch and bound against an integer
# model. HiGHS and a linear model stand in for CPLEX and a quadratic one.
instances:
  - {generator: network-minimax, seeds: 5, m: 10, n: 10}
  - {generator: network-minimax, seeds: 5, m: 20, n: 20}
  - {generator: network-minimax, seeds: 5, m: 30, n: 30}
  - {generator: network-minimax, seeds: 5, m: 30, n: 40}
  - {generator: network-minimax, seeds: 5, m: 40, n: 30}
  - {generator: network-minimax, seeds: 5, m: 40, n: 40}
  - {generator: network-minimax, seeds: 5, m: 50, n: 50}
  - {generator: network-minimax, seeds: 5, m: 100, n: 100}
solvers:
  paper: {name: bnb, branching: sequential}
  milp: {name: milp}
  default: {name: bnb}
stop: {seconds: 5}
workers: 2
