# The RFLCS with reversals, which chapter 8 of the dissertation leaves for the future.
# docs/relatives.md has the definition.
name: reversals-number
title: What reversals give by chance
description: >-
  The sequences are independent and uniform, so every gain here is what chance alone gives. Related
  sequences must gain more than this before a reversal says anything about their history.
instances: {n: [256, 512, 1024], alphabet: [n/2, n], reversals: 0..5}
solvers: [auto, lcs-rr]
figures:
  - name: optimum-by-reversals
    title: The optimum on unrelated sequences
    caption: The rise is what chance alone gives.
    featured: true
    solvers: auto
    x: reversals
    y: length
    curves: n
  - name: heuristic-gap-by-reversals
    title: How far lcs-rr falls short of the optimum
    solvers: lcs-rr
    x: reversals
    y: gap
    curves: n
tables:
  - name: by-reversals
    title: Lengths and times by the number of reversals
    metrics:
      - length
      - {metric: gap, solvers: lcs-rr}
      - {metric: reversed, solvers: auto, label: Reversals used}
      - seconds
profiles:
  quick: {runs: 2, time_limit: 5, instances: {n: [64, 128]}}
---
name: reversals-alphabet
title: Time and root gap against the alphabet
description: >-
  The root gap is the bound before any branching, less the length found. The time includes the
  proof that no solution of that length has fewer reversals.
instances: {n: 256, alphabet: n/8..n step n/8, reversals: [0, 1, 2, 5]}
solvers: [auto, lcs-rr]
figures:
  - name: time-by-alphabet
    title: Time to a proof
    caption: It is hardest just above the alphabets at which the solution has every symbol.
    featured: true
    solvers: auto
    x: alphabet
    y: seconds
    curves: reversals
    log_y: true
  - name: root-gap-by-alphabet
    title: The gap at the root
    solvers: auto
    x: alphabet
    y: root_bound - length
    y_label: Root bound less the length
    curves: reversals
  - name: heuristic-gap-by-alphabet
    title: How far lcs-rr falls short of the best known
    caption: It takes an LCS with reversals, and then drops its repeats.
    featured: true
    solvers: lcs-rr
    x: alphabet
    y: gap
    curves: reversals
tables:
  - name: by-alphabet
    title: Lengths, gaps and times by the alphabet
    metrics:
      - length
      - {metric: gap, solvers: lcs-rr}
      - {metric: root_bound - length, solvers: auto, label: Root gap}
      - {metric: seconds, solvers: auto}
profiles:
  quick: {runs: 2, time_limit: 2, instances: {n: 96, alphabet: n/4..n step n/4}}
---
name: reversals-planted
title: Finding planted inversions
description: >-
  y descends from x by deletions, duplications and three long inversions, and three reversals are
  allowed. An inversion is found if a reversed segment covers 80% of their union.
instances:
  generator: related
  n: 500
  alphabet: n
  inversions: 0
  planted: 3
  reversals: 3
  deletions: [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9]
  duplications: [0, 0.5, 1]
solvers: [auto, lcs-rr]
figures:
  - name: planted-found
    title: Planted inversions that are found
    caption: Three are planted in each pair, and three reversals are allowed.
    featured: true
    solvers: auto
    x: deletions
    y: planted_found
    y_label: Share found
    curves: duplications
tables:
  - name: planted
    title: The share of planted inversions that are found
    metrics:
      - {metric: planted_found, label: Share found, digits: 2}
      - length
      - {metric: seconds, solvers: auto}
profiles:
  quick: {runs: 2, time_limit: 5, instances: {n: 200, deletions: [0, 0.4, 0.8]}}
