# Appendix A.1: odd-cycle cuts in branch-and-cut without heuristics. Its table has means of 5 runs,
# and it has no figure.
name: A.1-n200
title: Odd-cycle cuts, n = 200
time_limit: 1800
instances: {n: 200, alphabet: 50..100 step 10}
solvers:
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
  - solver: branch-and-cut
    label: plain+odd-cycles
    heuristics: []
    elimination: false
    odd_cycles: true
    odd_cycle_search: all
figures: []
tables:
  - name: A.1-n200
    caption: >-
      Odd cycles are sought in the whole conflict graph, whenever no extended star is violated. The
      dissertation does not say when it sought them.
    section: "A.1"
    published: A.1/n200
    metrics: [nodes, seconds]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [90, 100]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  # At 30 s, too many runs with odd cycles are stopped for their nodes to be compared.
  reference: {runs: 50, time_limit: 120, published_time_limit: 1800, skip_harder: smaller-alphabet}
