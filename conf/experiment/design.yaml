# @package _global_
# Designs a method for your instances, from all the solvers and parts that fit their problem:
#   loclab tune design 'instances=data/*.json' stop.seconds=0.5
design: true
# Other people's codes are baselines to measure against, and no parts of a method of your own.
without: [cp-sat, fasterpam, milp, spopt]
stop: {seconds: 1}
budget: {runs: 2000}
seeds: 3
