# How soon does each solver have a long solution, and a tight bound?
title: Length and bound over time
runs: 3
time_limit: 3
instances: {n: 1024, alphabet: n/8}
solvers: [lagrangian, two-way-search, branch-and-cut]
figures:
  - {name: anytime, kind: anytime}
