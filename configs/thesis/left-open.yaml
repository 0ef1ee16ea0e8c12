# What the dissertation left open, by solvers that go beyond it.
name: open-ranges
title: The optima that C.5 gives only as ranges
time_limit: 1800
instances:
  - {n: 512, alphabet: n/8}
  - {n: [1024, 1536], alphabet: [n/8, n/4]}
  - {n: 2048, alphabet: [n/8, n/4, 3n/8]}
solvers: [lagrangian, {solver: two-way-search, restarts: 20}]
figures: []
tables:
  - name: open-ranges
    published: C.5
    metrics: [length, {metric: seconds, solvers: lagrangian}]
profiles:
  quick: {runs: 1, time_limit: 0.5}
  standard: {time_limit: 10}
  reference: {time_limit: 1800}
---
name: open-curve
title: The whole RFLCS curve, n = 1000
time_limit: 1800
instances: {n: 1000, alphabet: [25..250 step 25, 300..500 step 50, 600..1000 step 100]}
solvers:
  - {solver: auto, label: optimum}
  - solver: two-way-search
    restarts: 20
    instances: {alphabet: 75..175 step 25}  # where the optimum is hardest to prove
    profiles: {quick: {instances: {alphabet: [100, 150]}}}
  - match-bound
  - lcs
figures:
  - name: open-curve
    title: The optimum at every alphabet, n = 1000
    caption: The whole curve, of which 4.4 has some points.
    x: alphabet
    y: length
    y_min: 20
    y_max: 130
tables:
  - name: open-curve
    metrics: [length, {metric: seconds, solvers: optimum}]
profiles:
  quick: {runs: 2, time_limit: 0.5, instances: {alphabet: [25, 50, 100, 150, 250, 500, 1000]}}
  standard: {time_limit: 10}
  reference: {time_limit: 30}
