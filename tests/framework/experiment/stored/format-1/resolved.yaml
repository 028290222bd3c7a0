name: first
instances:
- path: five.csv
  problem:
    name: p-median
    p: 2
- weber-touching-zones.json
- maxisum-peak-inside-budget.json
problem: null
data: {}
solvers:
  bnb: bnb
solver: null
seeds: 1
stop: {}
best_known: null
plugins: []
workers: 0
threads: 1
timeout: null
report: false
trials: 50
space: {}
aim: quality
holdout: 0.33
race: true
batch: 1
tuning_seed: 0
