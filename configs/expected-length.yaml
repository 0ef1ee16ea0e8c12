# The expected length of an RFLCS of random sequences, which chapter 8 of the dissertation asks.
# docs/expected-length.md says what the curves show.
name: expected-length
title: The expected length on uniform pairs
description: >-
  The scale is ρ = 2n/alphabet^1.5. The LCS tends to 2n/√alphabet, so ρ is about the LCS over the
  alphabet. At each alphabet, n is chosen so that ρ goes from 0.25 to 3.
time_limit: 10
instances:
  - &16 {alphabet: 16, n: [8..64 step 8, 80, 96]}
  - &32 {alphabet: 32, n: [23, 45, 68, 91, 113, 136, 158, 181, 226, 272]}
  - &64 {alphabet: 64, n: [64..512 step 64, 640, 768]}
  - {alphabet: 128, n: [181..1448 step 181, 1810, 2172]}
  - {alphabet: 256, n: [512..4096 step 512, 5120, 6144]}
  - {alphabet: 1024, n: [4096..32768 step 4096, 40960, 49152]}
solvers:
  - auto
  - lcs
  - solver: branch-and-cut
    label: glpk
    instances: [*16, *32, *64]
    profiles: {quick: {instances: [*16, *32]}}
figures:
  - name: expected-length
    title: The share of the alphabet in an RFLCS
    featured: true
    solvers: auto
    x: &rho 2*n/alphabet^1.5
    x_label: &rho_label ρ = 2n / alphabet^1.5
    y: length/alphabet
    y_label: Length over alphabet
    y_min: 0
    y_max: 1.05
    curves: alphabet
    guides: {ρ: x}
  - name: expected-length-and-lcs
    title: The RFLCS beside the LCS
    featured: true
    solvers: [auto, lcs]
    where: {alphabet: [16, 128, 1024]}
    x: *rho
    x_label: *rho_label
    y: length/alphabet
    y_label: Length over alphabet
    curves: alphabet
    guides: {ρ: x}
  - name: time-of-auto
    title: The time to a proof, for auto
    featured: true
    solvers: auto
    x: *rho
    x_label: *rho_label
    y: seconds
    log_y: true
    curves: alphabet
  - name: time-of-glpk
    title: The time to a proof, for branch-and-cut on GLPK
    featured: true
    solvers: glpk
    x: *rho
    x_label: *rho_label
    y: seconds
    log_y: true
    curves: alphabet
tables:
  - name: expected-length
    title: Lengths over the alphabet, and times
    rows: [alphabet, n]
    sort: [alphabet, n]
    columns:
      - {metric: length/alphabet, solvers: [auto, lcs], label: Length over alphabet}
      - {metric: seconds, solvers: [auto, glpk]}
profiles:
  quick: {runs: 3, time_limit: 1, instances: [*16, *32, *64]}
