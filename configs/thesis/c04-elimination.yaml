# Section 5.4 and tables C.4: elimination of variables by match bounds. The defaults of
# branch-and-cut are the final algorithm: preprocessing, separation by thresholds, the primal
# heuristics lcs-rr, greedy and match-bound, and elimination.
name: C.4-half
title: Elimination of variables, alphabet n/2
time_limit: 1800
instances: {n: 128..1024 step 128, alphabet: n/2}
solvers:
  - {solver: branch-and-cut, label: heuristics, elimination: false}
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 5.4-time
    title: Branch-and-cut with and without elimination, alphabet n/2
    caption: Drawn to show the time that elimination saves.
    featured: true
    section: "5.4"
    published: C.4/half
    x: n
    log_y: true
  - name: 5.4-eliminated
    title: Variables eliminated, alphabet n/2
    caption: Drawn to show that large instances lose over half of their variables.
    section: "5.4"
    published: C.4/half
    x: n
    y: eliminated_percent
    solvers: heuristics+elimination
    y_min: 0
    y_max: 100
    overlay: true
tables:
  - name: C.4-half
    section: "5.4"
    published: C.4/half
    metrics: [seconds, cuts, {metric: eliminated_percent, solvers: heuristics+elimination}]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: [128, 256, 384]}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.4-quarter
title: Elimination of variables, alphabet n/4
time_limit: 1800
instances: {n: [128, 256, 384], alphabet: n/4}
solvers:
  - {solver: branch-and-cut, label: heuristics, elimination: false}
  - {solver: branch-and-cut, label: heuristics+elimination}
figures: []
tables:
  - name: C.4-quarter
    section: "5.4"
    published: C.4/quarter
    metrics: [seconds, cuts, {metric: eliminated_percent, solvers: heuristics+elimination}]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: 128}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
