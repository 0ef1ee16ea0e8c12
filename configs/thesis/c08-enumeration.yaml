# Section 6.2 and tables C.8: enumeration with and without bounds. The text compares both with
# branch-and-cut and gives no figures for it, so our tables add it. At n = 60 the hardest alphabets
# lie in the middle, and no point is skipped.
name: C.8-n60
title: Enumeration, n = 60
time_limit: 1800
instances: {n: 60, alphabet: 5..60 step 5}
solvers:
  - enumeration
  - enumeration-bb
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 6.2-n60
    title: Enumeration, n = 60
    caption: Drawn to show what the bounds save, at each alphabet.
    section: "6.2"
    published: C.8/n60
    x: alphabet
    solvers: [enumeration, enumeration-bb]
    log_y: true
tables:
  - name: C.8-n60
    section: "6.2"
    published: C.8/n60
    metrics: [seconds]
profiles:
  quick: {runs: 2, time_limit: 1, instances: {alphabet: [5, 20, 25, 30, 40, 60]}}
  standard: {time_limit: 10}
  reference: {time_limit: 30, published_time_limit: 1800}
---
name: C.8-half
title: Enumeration, alphabet n/2
time_limit: 1800
instances: {n: 10..110 step 10, alphabet: n/2}
solvers:
  - enumeration
  - enumeration-bb
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 6.2-half
    title: Enumeration, alphabet n/2
    caption: Drawn to show what the bounds save as n grows.
    section: "6.2"
    published: C.8/half
    x: n
    solvers: [enumeration, enumeration-bb]
    log_y: true
tables:
  - name: C.8-half
    section: "6.2"
    published: C.8/half
    metrics: [seconds]
profiles:
  quick: {runs: 2, time_limit: 1, instances: {n: 20..100 step 20}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
