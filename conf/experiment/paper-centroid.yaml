# The dissertation's comparison in the plane, of variable neighbourhood search with the alternating
# heuristic, on its markets: `plane-centroid` with fewer and shorter runs. For its discrete tabu
# search: `loclab run demo 'solvers=[paper-tabu,tabu,alternating]'`.
defaults: [plane-centroid, _self_]
name: paper-centroid
seeds: 2
stop: {seconds: 2}
workers: 2
