# Sets the defaults of the leader's move sets and of alternating, which only the centroids offer:
#   loclab tune defaults-centroid solver=NAME
instances:
  - {generator: centroid, seeds: [100, 101, 102, 103, 104, 105, 106, 107], n: 100, p: 5, r: 5}
  - {generator: centroid, seeds: [110, 111, 112, 113, 114, 115, 116, 117], n: 100, p: 10, r: 10, weighted: true}
  - {generator: centroid, seeds: [120, 121, 122, 123, 124, 125, 126, 127], n: 100, p: 15, r: 15}
  - {generator: centroid, seeds: [130, 131, 132, 133, 134, 135, 136, 137], n: 300, p: 10, r: 10}
seeds: 4
holdout: 0.5
stop: {seconds: 0.4}
aim: time
trials: 20
