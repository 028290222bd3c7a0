# Sets the defaults of the move set in the plane: `loclab tune defaults-plane`.
instances:
  - {generator: plane-centroid, seeds: [100, 101, 102, 103, 104, 105, 106, 107], n: 50, p: 10, r: 10, weighted: false}
  - {generator: plane-centroid, seeds: [110, 111, 112, 113, 114, 115, 116, 117], n: 50, p: 10, r: 10, weighted: true}
  - {generator: plane-centroid, seeds: [120, 121, 122, 123, 124, 125, 126, 127], n: 30, p: 5, r: 5, weighted: true}
solver: vns
space: {strength: null, patience: null}
seeds: 2
holdout: 0.5
stop: {seconds: 0.5}
trials: 30
