# An option as an axis: what do more restarts buy?
title: Restarts of the two-way search
runs: 5
instances: {n: 1024, alphabet: [n/8, n/6]}
solvers:
  - {solver: two-way-search, vary: {restarts: 1..16 x2}}
figures:
  - {name: length-by-restarts, x: restarts, y: length, log_x: true, where: {alphabet: n/8}}
  - {name: time-by-restarts, x: restarts, curves: alphabet, log_x: true, log_y: true}
tables:
  - {name: restarts, rows: restarts, metrics: [length, upper_bound, seconds]}
