# Run it in a folder that holds RFLCS_instances/.
name: public-benchmark
title: The public RFLCS benchmark
description: >-
  The benchmark has 3,180 instances, and gives a run one core and an hour. The uniform ones (such as
  512_n-div-8) and those with bounded repeats (such as 512_8reps) are Blum and Blesa's sets 1 and 2,
  and 640_80 and 768_96 are Braun's. The published results are those of Braun, Hanauer and Vötsch,
  "New Heuristic and Multivalued Decision Diagram-based Exact Algorithms for Repetition-Free Longest
  Common Subsequence Problems", ALENEX 2026 (github.com/sch0rschi/rflcs), under the same limit. Gaps,
  new records and new proofs are measured against the optima of all 3,180, which rflcs has proved since.
time_limit: 1h
instances:
  files: [RFLCS_instances/type1, RFLCS_instances/generated_instances, RFLCS_instances/type0]
  obtain: >-
    RFLCS_instances/ comes with `git clone -b masters_thesis https://github.com/sch0rschi/rflcs`:
    run this command in that clone
  best_known: [public-benchmark.csv, public-benchmark-optima.csv]
  group: name
solvers: [auto]
figures:
  - {name: cactus, title: Instances proved within a given time, kind: cactus, log_y: true}
tables:
  - {name: cells, title: Means over the 30 instances of each cell, metrics: [length, seconds]}
