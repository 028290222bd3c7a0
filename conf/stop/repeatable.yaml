# No time limit, so that a seed gives the same result on any machine.
iterations: 1000
