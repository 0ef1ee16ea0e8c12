# Section 6.3 and tables C.9: dynamic programming over sets of symbols, without preprocessing. Each
# figure is declared with the alphabet that sets its range of n. Up to alphabet 20, where time is
# tested for being linear, nothing is skipped: sizes that wait for each other are timed far apart.
name: C.9-alphabet5
title: Dynamic programming over sets, alphabet 5
time_limit: 1800
instances: {n: 3e6..30e6 step 3e6, alphabet: 5}
solvers: [subset-dp]
figures:
  - name: 6.3-time-from-5
    title: Time of subset-dp, alphabets 5 to 25
    caption: Drawn to show that time is linear in n, which is a line of slope 1 on these axes.
    section: "6.3"
    published: C.9
    experiments: [C.9-alphabet5, C.9-alphabet10, C.9-alphabet15, C.9-alphabet20, C.9-alphabet25]
    x: n
    curves: alphabet
    log_x: true
    log_y: true
  - name: 6.3-memory-from-5
    title: Memory of subset-dp, alphabets 5 to 25
    caption: Drawn to show that memory is linear in n, which is a line of slope 1 on these axes.
    section: "6.3"
    published: C.9
    experiments: [C.9-alphabet5, C.9-alphabet10, C.9-alphabet15, C.9-alphabet20, C.9-alphabet25]
    x: n
    y: memory_kb
    curves: alphabet
    log_x: true
    log_y: true
tables:
  - name: C.9-alphabet5
    section: "6.3"
    published: C.9/alphabet5
    metrics: [length, seconds, memory_kb]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {n: [3e6, 6e6]}}
  standard: {time_limit: 10}
  reference: {runs: 30, time_limit: 30, published_time_limit: 1800}
---
name: C.9-alphabet10
title: Dynamic programming over sets, alphabet 10
time_limit: 1800
instances: {n: 1e5..1e6 step 1e5, alphabet: 10}
solvers: [subset-dp]
figures: []
tables:
  - name: C.9-alphabet10
    section: "6.3"
    published: C.9/alphabet10
    metrics: [length, seconds, memory_kb]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {n: [1e5, 2e5, 3e5]}}
  standard: {time_limit: 10}
  reference: {runs: 30, time_limit: 30, published_time_limit: 1800}
---
name: C.9-alphabet15
title: Dynamic programming over sets, alphabet 15
time_limit: 1800
instances: {n: 3200..32000 step 3200, alphabet: 15}
solvers: [subset-dp]
figures:
  - name: 6.3-time-from-15
    title: Time of subset-dp, alphabets 15 to 25
    caption: Drawn to show that time is linear in n, which is a line of slope 1 on these axes.
    section: "6.3"
    published: C.9
    experiments: [C.9-alphabet15, C.9-alphabet20, C.9-alphabet25]
    x: n
    curves: alphabet
    log_x: true
    log_y: true
  - name: 6.3-memory-from-15
    title: Memory of subset-dp, alphabets 15 to 25
    caption: Drawn to show that memory is linear in n, which is a line of slope 1 on these axes.
    section: "6.3"
    published: C.9
    experiments: [C.9-alphabet15, C.9-alphabet20, C.9-alphabet25]
    x: n
    y: memory_kb
    curves: alphabet
    log_x: true
    log_y: true
tables:
  - name: C.9-alphabet15
    section: "6.3"
    published: C.9/alphabet15
    metrics: [length, seconds, memory_kb]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {n: [3200, 6400, 9600]}}
  standard: {time_limit: 10}
  reference: {runs: 30, time_limit: 30, published_time_limit: 1800}
---
name: C.9-alphabet20
title: Dynamic programming over sets, alphabet 20
time_limit: 1800
instances: {n: 100..1000 step 100, alphabet: 20}
solvers: [subset-dp]
figures:
  - name: 6.3-time-from-20
    title: Time of subset-dp, alphabets 20 to 25
    caption: >-
      Drawn to show that time is linear in n, which is a line of slope 1 on these axes; at
      alphabet 25 the algorithm stops early.
    section: "6.3"
    published: C.9
    experiments: [C.9-alphabet20, C.9-alphabet25]
    x: n
    curves: alphabet
    log_x: true
    log_y: true
  - name: 6.3-memory-from-20
    title: Memory of subset-dp, alphabets 20 to 25
    caption: >-
      Drawn to show that memory is linear in n, which is a line of slope 1 on these axes; at
      alphabet 25 the algorithm stops early. Our cells widen at n = 255, which makes a step.
    section: "6.3"
    published: C.9
    experiments: [C.9-alphabet20, C.9-alphabet25]
    x: n
    y: memory_kb
    curves: alphabet
    log_x: true
    log_y: true
tables:
  - name: C.9-alphabet20
    section: "6.3"
    published: C.9/alphabet20
    metrics: [length, seconds, memory_kb]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {n: [100, 200, 300]}}
  standard: {time_limit: 10}
  reference: {runs: 30, time_limit: 30, published_time_limit: 1800}
---
name: C.9-alphabet25
title: Dynamic programming over sets, alphabet 25
time_limit: 1800
instances: {n: 9..90 step 9, alphabet: 25}
solvers: [subset-dp]
figures: []
tables:
  - name: C.9-alphabet25
    section: "6.3"
    published: C.9/alphabet25
    metrics: [length, seconds, memory_kb]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {n: 9..81 step 18}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
