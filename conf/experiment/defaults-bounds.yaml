# Sets the defaults of subgradient: `loclab tune defaults-bounds`.
instances:
  - {generator: medianoid-hard, seeds: [100, 101, 102, 103, 104, 105], n: 150, p: 10, r: 10}
  - {generator: max-cover, seeds: [100, 101, 102, 103, 104, 105], n: 300, p: 15}
  - {generator: p-median, seeds: [100, 101, 102, 103, 104, 105], n: 300, p: 15}
  - {generator: p-median-hard, seeds: [100, 101, 102, 103, 104, 105], n: 100, p: 10}
  - {generator: p-center, seeds: [100, 101, 102, 103, 104, 105], n: 100, p: 10}
solver: subgradient
seeds: 1
holdout: 0.5
stop: {iterations: 300}
aim: bound
trials: 60
