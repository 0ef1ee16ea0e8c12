# A heuristic against plain branch-and-cut. With no figures or tables named, it gets the usual ones.
name: alphabet-sweep
runs: 10
seed: 0
time_limit: 60
instances:
  generator: uniform
  n: [128, 256]
  alphabet: [96, n/2, 3n/4]
solvers:
  - lcs-rr
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
