# Sets the defaults of radius-search: `loclab tune defaults-p-center`.
instances:
  - {generator: p-center, seeds: [100, 101, 102, 103, 104, 105, 106, 107], n: 200, p: 10}
  - {generator: p-center, seeds: [110, 111, 112, 113, 114, 115, 116, 117], n: 300, p: 40}
  - {generator: p-center, seeds: [120, 121, 122, 123, 124, 125, 126, 127], n: 1000, p: 8}
  - {generator: p-center-hard, seeds: [100, 101, 102, 103, 104, 105, 106, 107], n: 50, p: 5}
solver: radius-search
seeds: 2
holdout: 0.5
stop: {seconds: 0.5}
aim: proof
trials: 30
