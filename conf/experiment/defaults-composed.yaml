# Sets the defaults of the methods with an improvement step, across the problems:
#   loclab tune defaults-composed solver=NAME
instances:
  - {generator: p-median, seeds: [100, 101, 102, 103, 104, 105], n: 600, p: 60}
  - {generator: p-median-hard, seeds: [100, 101, 102, 103, 104, 105], n: 300, p: 30}
  - {generator: p-center, seeds: [100, 101, 102, 103, 104, 105], n: 400, p: 40}
  - {generator: p-center-hard, seeds: [100, 101, 102, 103, 104, 105], n: 300, p: 40}
  - {generator: max-cover, seeds: [100, 101, 102, 103, 104, 105], n: 800, p: 40}
  - {generator: max-cover-hard, seeds: [100, 101, 102, 103, 104, 105], n: 400, p: 40}
  - {generator: centroid, seeds: [100, 101, 102, 103, 104, 105], n: 100, p: 10, r: 10}
  - {generator: plane-weber-hard, seeds: [100, 101, 102, 103, 104, 105], n: 40, m: 60, zones: 30}
  - {generator: network-minimax-hard, seeds: [100, 101, 102, 103, 104, 105], n: 60, m: 60}
seeds: 1
holdout: 0.5
stop: {seconds: 0.2}
trials: 20
budget: {seconds: 70}
