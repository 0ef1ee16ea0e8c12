# Section 5.6 and tables C.7: the crossing formulation, with GLPK's own cuts. It has no figure.
name: C.7-n256
title: The crossing formulation, n = 256
time_limit: 1800
instances: {n: 256, alphabet: n/8..n step n/8}
solvers: [crossing-ip]
figures: []
tables:
  - name: C.7-n256
    section: "5.6"
    published: C.7/n256
    metrics: [seconds, nodes]
profiles:
  quick: {runs: 1, time_limit: 6, instances: {alphabet: [7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: C.7-n512
title: The crossing formulation, n = 512
time_limit: 1800
instances: {n: 512, alphabet: n/8..n step n/8}
solvers: [crossing-ip]
figures: []
tables:
  - name: C.7-n512
    section: "5.6"
    published: C.7/n512
    metrics: [seconds, nodes]
profiles:
  quick: {runs: 1, time_limit: 2, instances: {alphabet: n}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: C.7-half
title: The crossing formulation, alphabet n/2
time_limit: 1800
instances: {n: 64..512 step 64, alphabet: n/2}
solvers: [crossing-ip]
figures: []
tables:
  - name: C.7-half
    section: "5.6"
    published: C.7/half
    metrics: [seconds, nodes]
profiles:
  quick: {runs: 1, time_limit: 3, instances: {n: [64, 128]}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
