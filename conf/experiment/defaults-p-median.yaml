# Sets the defaults of the p-median's tree: `loclab tune defaults-p-median`.
instances:
  - {generator: p-median, seeds: [100, 101, 102, 103, 104, 105, 106, 107], n: 500, p: 8}
  - {generator: p-median, seeds: [110, 111, 112, 113, 114, 115, 116, 117], n: 500, p: 50}
  - {generator: p-median, seeds: [120, 121, 122, 123, 124, 125, 126, 127], n: 800, p: 200}
  - {generator: p-median-hard, seeds: [100, 101, 102, 103, 104, 105, 106, 107], n: 70, p: 7}
solver: median-search
space: {strategy: null}
seeds: 2
holdout: 0.5
stop: {seconds: 0.5}
aim: proof
trials: 40
