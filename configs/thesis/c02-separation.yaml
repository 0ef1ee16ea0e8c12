# Section 5.2.3 and tables C.2: separation of extended stars by the table and by thresholds, alone
# on random weights and inside branch-and-cut.
name: C.2-half
title: Separation alone, alphabet n/2
time_limit: 1800
instances: {n: 500..10000 step 500, alphabet: n/2}
solvers:
  - {separation: dp-brute-force, label: separation-dp}
  - {separation: thresholds, label: separation-thresholds}
figures:
  - name: 5.2.3-alone-half
    title: Separation alone, alphabet n/2
    caption: >-
      Drawn to show that thresholds separate faster than the table. The table finds its blocks by
      brute force, as in the dissertation's timings.
    section: "5.2.3"
    published: C.2/half
    x: n
tables:
  - name: C.2-half
    caption: The table finds its blocks by brute force, as in the dissertation's timings.
    section: "5.2.3"
    published: C.2/half
    metrics: [seconds]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: 1000..5000 step 1000}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.2-in-branch-and-cut
title: Separation inside branch-and-cut, alphabet n/2
time_limit: 1800
instances: {n: [64, 128..1024 step 128], alphabet: n/2}
solvers:
  - solver: branch-and-cut
    label: plain-dp-separation
    heuristics: []
    elimination: false
    separation: dp-brute-force
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
figures:
  - name: 5.2.3-in-branch-and-cut
    title: Separation inside branch-and-cut, alphabet n/2
    caption: Drawn to show that the gain is smaller where linear programs take most of the time.
    section: "5.2.3"
    published: C.2/in-branch-and-cut
    experiments: [C.2-in-branch-and-cut-cheap, C.2-in-branch-and-cut]
    x: n
    log_y: true
tables:
  - name: C.2-in-branch-and-cut
    caption: The table finds its blocks by brute force, as in the dissertation's timings.
    section: "5.2.3"
    published: C.2/in-branch-and-cut
    experiments: [C.2-in-branch-and-cut-cheap, C.2-in-branch-and-cut]
    metrics: [seconds]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: [64, 128, 256]}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.2-in-branch-and-cut-cheap
title: Separation inside branch-and-cut, alphabet n/2, at the cheap points
description: In the profile reference these points get more runs, to settle near ties.
time_limit: 1800
instances: {n: [64, 128, 256, 384], alphabet: n/2}
solvers:
  - solver: branch-and-cut
    label: plain-dp-separation
    heuristics: []
    elimination: false
    separation: dp-brute-force
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
figures: []
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: [64, 128, 256]}}
  standard: {time_limit: 10}
  reference: {runs: 100, time_limit: 30}
---
name: C.2-n2000
title: Separation alone, n = 2000
time_limit: 1800
instances: {n: 2000, alphabet: [50..250 step 50, 300..2000 step 100]}
solvers:
  - {separation: dp-brute-force, label: separation-dp}
  - {separation: thresholds, label: separation-thresholds}
figures:
  - name: 5.2.3-alone-n2000
    title: Separation alone, n = 2000
    caption: >-
      Drawn to show that both slow down at small alphabets. The table finds its blocks by brute
      force, as in the dissertation's timings.
    section: "5.2.3"
    published: C.2/n2000
    x: alphabet
    log_y: true
tables:
  - name: C.2-n2000
    caption: The table finds its blocks by brute force, as in the dissertation's timings.
    section: "5.2.3"
    published: C.2/n2000
    metrics: [seconds]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [100, 200, 500, 1000, 2000]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
