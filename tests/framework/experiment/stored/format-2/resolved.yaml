name: second
instances:
- weber-touching-zones.json
problem: null
data: {}
solvers:
  staged:
    name: sequence
    stages:
    - weber-lp
    - bnb
  slow:
    stop:
      seconds: 0.01
solver: null
seeds: 1
stop: {}
best_known: null
published: theirs.csv
start: null
plugins:
- slow.py
workers: 1
threads: 1
timeout: null
report: false
stale: repeat
trials: 50
space: {}
aim: quality
holdout: 0.33
race: true
batch: 1
tuning_seed: 0
