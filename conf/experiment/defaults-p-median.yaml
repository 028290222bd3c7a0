# Sets the defaults of the p-median's tree, for good solutions early: `loclab tune defaults-p-median`.
instances:
  - {generator: p-median, seeds: [200, 201, 202, 203, 204, 205], n: 2000, p: 10}
  - {generator: p-median, seeds: [200, 201, 202, 203, 204, 205], n: 2000, p: 60}
  - {generator: p-median, seeds: [200, 201, 202, 203, 204, 205], n: 2000, p: 300}
  - {generator: p-median-hard, seeds: [200, 201, 202, 203, 204, 205], n: 400, p: 20}
solver: median-search
space: {strategy: null}
seeds: 3
holdout: 0.5
stop: {seconds: 0.2}
trials: 40
