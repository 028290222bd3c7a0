# The generated instances on which the local searches' defaults are tuned, across the problems:
# `loclab tune defaults solver=tabu`.
instances:
  - {generator: centroid, seeds: [100, 101, 102, 103, 104, 105], n: 100, p: 10, r: 10}
  - {generator: centroid, seeds: [106, 107, 108, 109, 110, 111], n: 100, p: 15, r: 15}
  - {generator: plane-centroid, seeds: [100, 101, 102, 103, 104, 105], n: 30, p: 5, r: 5}
  - {generator: p-median, seeds: [100, 101, 102, 103, 104, 105], n: 300, p: 30}
  - {generator: p-median-hard, seeds: [100, 101, 102, 103, 104, 105], n: 150, p: 15}
  - {generator: p-center, seeds: [100, 101, 102, 103, 104, 105], n: 200, p: 15}
  - {generator: max-cover, seeds: [100, 101, 102, 103, 104, 105], n: 400, p: 20}
  - {generator: plane-weber-hard, seeds: [100, 101, 102, 103, 104, 105]}
  - {generator: network-minimax-hard, seeds: [100, 101, 102, 103, 104, 105], n: 50, m: 50}
seeds: 2
holdout: 0.5
stop: {seconds: 0.2}
aim: time
trials: 60
