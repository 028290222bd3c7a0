name: study
instances:
- generator: line
  seeds: 4
problem: null
data: {}
solvers:
  walk: walk
solver: null
seeds: 1
stop:
  iterations: 5
best_known: null
plugins:
- toy.py
workers: 0
threads: 1
timeout: null
report: false
trials: 9
space: {}
aim: quality
holdout: 0.33
race: true
batch: 1
tuning_seed: 0
