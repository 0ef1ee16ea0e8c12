# Section 5.6 and table C.6: the distinct-symbols formulation against extended stars, both without
# primal heuristics or elimination.
name: C.6-n512
title: Distinct symbols against extended stars, n = 512
time_limit: 1800
instances: {n: 512, alphabet: n/8..n step n/8}
solvers:
  - distinct-symbols
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
figures:
  - name: 5.6-distinct-symbols
    title: Distinct symbols against extended stars (plain), n = 512
    caption: Drawn to show that extended stars are the faster formulation.
    section: "5.6"
    published: C.6/n512
    x: alphabet
    log_y: true
tables:
  - name: C.6-n512
    section: "5.6"
    published: C.6/n512
    metrics: [seconds, nodes, cuts]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [3n/4, 7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
