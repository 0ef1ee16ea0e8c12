# How far the extended-star relaxation lies above the optimum, which chapter 8 of the dissertation
# asks. docs/integrality-gap.md proves that there is no limit to it.
name: gap-uniform
title: The integrality gap on uniform pairs
description: >-
  The integrality gap of a pair is the value of its extended-star relaxation over its optimum.
  star-lp gives the first, and auto proves the second.
time_limit: 60
instances: {n: 64..512 x2, alphabet: n/8..n step n/8}
solvers: [star-lp, auto]
figures:
  - name: gap-uniform
    title: The integrality gap on uniform pairs
    featured: true
    solvers: star-lp
    x: fraction
    y: lp_bound/optimum
    y_label: Relaxation over optimum
    curves: n
  - name: gap-corollary
    title: What Corollary 3.4.2 allows on the same pairs
    featured: true
    solvers: star-lp
    x: fraction
    y: corollary_bound
    y_label: Bound on the gap
    y_min: 0
    curves: n
tables:
  - name: gap-uniform
    title: The integrality gap beside the bound of Corollary 3.4.2
    solvers: star-lp
    metrics:
      - {metric: lp_bound, label: Relaxation}
      - {metric: lp_bound/optimum, label: Mean gap}
      - {metric: lp_bound/optimum, label: Largest gap, over_instances: worst, better: lower, digits: 3}
      - {metric: corollary_bound, label: Corollary, digits: 1}
profiles:
  quick: {runs: 2, time_limit: 2, instances: {n: [32, 64]}}
---
name: gap-nested
title: The integrality gap on nested pairs
description: >-
  The relaxation of a nested pair takes every symbol, so its integrality gap is the alphabet over
  the optimum. star-lp confirms that on the smallest pairs.
time_limit: 10
instances:
  - {generator: nested, depth: 1, alphabet: 16..65536 x4}
  - {generator: nested, depth: [2, 3], alphabet: 16..4096 x4}
solvers:
  - auto
  - solver: star-lp
    instances:
      - {generator: nested, depth: 1, alphabet: [16, 64, 256]}
      - {generator: nested, depth: 2, alphabet: 16}
    profiles: {quick: {instances: [{generator: nested, depth: 1, alphabet: 16}]}}
figures:
  - name: gap-nested
    title: The integrality gap on nested pairs
    caption: The dotted lines are the limits of the explicit pairs in the proof.
    featured: true
    solvers: auto
    x: alphabet
    y: alphabet/length
    y_label: Relaxation over optimum
    curves: depth
    log_x: true
    guides: {limit at depth 1: 4/3, limit at depth 2: 64/39, limit at depth 3: 16384/8463}
tables:
  - name: gap-nested
    title: The integrality gap on nested pairs
    rows: [depth, alphabet]
    sort: [depth, alphabet]
    columns:
      - {metric: length, solvers: auto, label: Optimum}
      - {metric: alphabet/length, solvers: auto, label: Gap}
      - {metric: lp_bound, solvers: star-lp, label: Relaxation}
profiles:
  quick:
    runs: 2
    time_limit: 1
    instances: [{generator: nested, depth: [1, 2], alphabet: 16..256 x4}]
