# Appendix B: CPLEX against GLPK on three formulations, and SCIP, which needs no licence. Runs are
# marked unavailable where a solver is not installed, or where its licence does not cover the model.
name: B-crossing-n256
title: CPLEX, GLPK and SCIP, crossing formulation, n = 256
time_limit: 1800
instances: {n: 256, alphabet: n/8..n step n/8}
solvers:
  - {solver: crossing-ip, label: cplex, backend: cplex}
  - {solver: crossing-ip, label: glpk}
  - {solver: crossing-ip, label: scip (ours), backend: scip}
figures:
  - name: B-crossing
    title: CPLEX, GLPK and SCIP, crossing formulation, n = 256
    caption: >-
      Drawn to show whether a stronger solver helps. SCIP is our addition: the dissertation has
      CPLEX and GLPK only. No model here fits the free edition of CPLEX.
    section: "B"
    published: B/crossing-n256
    x: alphabet
    log_y: true
tables:
  - name: B-crossing-n256
    caption: >-
      SCIP is our addition: the dissertation has CPLEX and GLPK only.
    section: "B"
    published: B/crossing-n256
    metrics:
      - seconds
      - {metric: clique_cuts, solvers: cplex}
      - {metric: zero_half_cuts, solvers: cplex}
      - {metric: gomory_cuts, solvers: cplex}
profiles:
  quick: {runs: 1, time_limit: 6, instances: {alphabet: [7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: B-extended-stars-n1024
title: CPLEX, GLPK and SCIP, extended stars, n = 1024
time_limit: 1800
instances: {n: 1024, alphabet: n/8..n step n/8}
solvers:
  - {solver: branch-and-cut, label: cplex, backend: cplex}
  - {solver: branch-and-cut, label: glpk}
  - {solver: branch-and-cut, label: scip (ours), backend: scip}
figures:
  - name: B-extended-stars
    title: CPLEX, GLPK and SCIP, extended stars, n = 1024
    caption: >-
      Drawn to show whether a stronger solver helps. SCIP is our addition: the dissertation has
      CPLEX and GLPK only.
    section: "B"
    published: B/extended-stars-n1024
    x: alphabet
    log_y: true
tables:
  - name: B-extended-stars-n1024
    caption: >-
      SCIP is our addition: the dissertation has CPLEX and GLPK only.
    section: "B"
    published: B/extended-stars-n1024
    metrics:
      - seconds
      - cuts
      - {metric: zero_half_cuts, solvers: cplex}
      - {metric: gomory_cuts, solvers: cplex}
profiles:
  quick: {runs: 1, time_limit: 5, instances: {alphabet: n/2..n step n/8}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: B-distinct-symbols-n512
title: CPLEX, GLPK and SCIP, distinct symbols, n = 512
time_limit: 1800
instances: {n: 512, alphabet: n/8..n step n/8}
solvers:
  - {solver: distinct-symbols, label: cplex, backend: cplex}
  - {solver: distinct-symbols, label: glpk}
  - {solver: distinct-symbols, label: scip (ours), backend: scip}
figures:
  - name: B-distinct-symbols
    title: CPLEX, GLPK and SCIP, distinct symbols, n = 512
    caption: >-
      Drawn to show whether a stronger solver helps. SCIP is our addition: the dissertation has
      CPLEX and GLPK only.
    section: "B"
    published: B/distinct-symbols-n512
    x: alphabet
    log_y: true
tables:
  - name: B-distinct-symbols-n512
    caption: >-
      SCIP is our addition: the dissertation has CPLEX and GLPK only.
    section: "B"
    published: B/distinct-symbols-n512
    metrics:
      - seconds
      - cuts
      - {metric: clique_cuts, solvers: cplex}
      - {metric: zero_half_cuts, solvers: cplex}
      - {metric: gomory_cuts, solvers: cplex}
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [3n/4, 7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
