# Section 7.11 and tables C.11: the LCS algorithms. At alphabet n/2 each has lengths of its own,
# which in 2010 reached about 1 GB or ten seconds.
name: C.11-half
title: LCS algorithms, alphabet n/2
time_limit: 1800
instances: {n: 2800..28000 step 2800, alphabet: n/2}
solvers:
  - solver: lcs-dp
    instances: {n: 1200..12000 step 1200}
    profiles: {quick: {instances: {n: [1200, 3600, 6000]}}}
  - solver: hirschberg-linear
    instances: {n: 2800..28000 step 2800}
    profiles: {quick: {instances: {n: [2800, 8400, 14000]}}}
  - solver: nakatsu
    instances: {n: 2800..28000 step 2800}
    profiles: {quick: {instances: {n: [2800, 8400, 14000]}}}
  - solver: hirschberg-contours
    instances: {n: 2800..28000 step 2800}
    profiles: {quick: {instances: {n: [2800, 8400, 14000]}}}
  - solver: apostolico-guerra-table
    instances: {n: 2000..20000 step 2000}
    profiles: {quick: {instances: {n: [2000, 6000, 10000]}}}
  - solver: apostolico-guerra-compact
    instances: {n: 16000..160k step 16000}
    profiles: {quick: {instances: {n: [16000, 48000, 80000]}}}
  - solver: kuo-cross
    instances: {n: 300k..3000k step 300k}
    profiles: {quick: {instances: {n: [300k, 600k]}}}
  - solver: hunt-szymanski
    instances: {n: 800k..8000k step 800k}
    profiles: {quick: {instances: {n: [800k, 1600k]}}}
  - solver: match-jumps
    instances: {n: 800k..8000k step 800k}
    profiles: {quick: {instances: {n: [800k, 1600k]}}}
  - solver: match-jumps-recursive
    instances: {n: 800k..8000k step 800k}
    profiles: {quick: {instances: {n: [800k, 1600k]}}}
figures:
  - name: 7.11-half
    title: LCS algorithms, alphabet n/2
    caption: The ten LCS algorithms, each on the lengths that it can take.
    section: "7.11"
    published: C.11/half
    x: n
    log_x: true
    log_y: true
  - name: 7.11-half-slower
    title: LCS algorithms outside the Hunt-Szymanski family, alphabet n/2
    caption: Drawn to tell apart the six algorithms that the first figure crowds together.
    section: "7.11"
    published: C.11/half
    x: n
    solvers: [lcs-dp, hirschberg-linear, nakatsu, hirschberg-contours,
              apostolico-guerra-table, apostolico-guerra-compact]
    log_x: true
    log_y: true
tables:
  - name: C.11-half
    section: "7.11"
    published: C.11/half
    metrics: [seconds]
profiles:
  quick: {runs: 1, time_limit: 5}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {runs: 30, time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.11-n10000
title: LCS algorithms, n = 10000
time_limit: 1800
instances: {n: 10000, alphabet: [5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000]}
solvers:
  - lcs-dp
  - hirschberg-linear
  - nakatsu
  - hirschberg-contours
  - apostolico-guerra-table
  - apostolico-guerra-compact
  - kuo-cross
  - hunt-szymanski
  - match-jumps
  - match-jumps-recursive
figures:
  - name: 7.11-n10000
    title: LCS algorithms, n = 10000
    caption: Drawn to show which algorithms slow down at small alphabets.
    section: "7.11"
    published: C.11/n10000
    x: alphabet
    log_x: true
    log_y: true
tables:
  - name: C.11-n10000
    section: "7.11"
    published: C.11/n10000
    metrics: [seconds]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {alphabet: [5, 25, 250, 1000, 10000]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
