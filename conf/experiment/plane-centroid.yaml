# Variable neighbourhood search against the alternating heuristic, on 20 markets of 50 clients.
# In full this is 300 runs of 10 s; `seeds=2 stop.seconds=2` gives a first look.
name: plane-centroid
instances:
  - {generator: plane-centroid, seeds: 10, n: 50, p: 10, r: 10, weighted: false}
  - {generator: plane-centroid, seeds: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19], n: 50, p: 10, r: 10, weighted: true}
solvers:
  vns: {name: vns}
  alternating: {name: alternating}
  alternating-unrefined: {name: alternating, refine: false}
seeds: 5
stop: {seconds: 10}
