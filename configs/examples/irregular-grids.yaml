# Joined grids, a solver with a grid of its own, and profiles.
name: irregular-grids
title: Two heuristics, and the optimum where it is within reach
runs: 10
time_limit: 1800
skip_harder: true
instances:                      # a list of grids: their points are joined
  - {n: 64..256 x2, alphabet: n/8..n step n/8}
  - {n: 1e3, alphabet: [25, 50..250 step 50, n/2]}
solvers:
  - lcs-rr
  - greedy
  - solver: auto
    label: optimum
    instances: {n: [64, 128], alphabet: [n/4, n/2]}
    profiles:
      quick: {instances: {n: 64}}
profiles:
  quick:
    runs: 2
    time_limit: 1
    instances: {n: 64, alphabet: [n/8, n/4, n/2]}
  standard:
    time_limit: 5
