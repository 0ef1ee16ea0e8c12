# Section 6.4 and tables C.10: maximum-clique algorithms against branch-and-cut with its defaults.
name: C.10-n512
title: Maximum clique, n = 512
time_limit: 1800
instances: {n: 512, alphabet: n/4..n step n/8}
solvers:
  - clique-ostergard
  - clique-konc-janezic
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 6.4-n512
    title: Maximum clique against branch-and-cut, n = 512
    caption: On short sequences with a large alphabet, the clique algorithms beat branch-and-cut.
    featured: true
    section: "6.4"
    published: C.10/n512
    x: alphabet
    log_y: true
tables:
  - name: C.10-n512
    section: "6.4"
    published: C.10/n512
    metrics: [seconds]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: n/2..n step n/8}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, skip_harder: smaller-alphabet}
---
name: C.10-n1024
title: Maximum clique, n = 1024
time_limit: 1800
instances: {n: 1024, alphabet: 3n/8..n step n/8}
solvers:
  - clique-ostergard
  - clique-konc-janezic
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 6.4-n1024
    title: Maximum clique against branch-and-cut, n = 1024
    caption: Drawn to compare the clique algorithms with branch-and-cut as the sequences grow.
    section: "6.4"
    published: C.10/n1024
    x: alphabet
    log_y: true
tables:
  - name: C.10-n1024
    section: "6.4"
    published: C.10/n1024
    metrics: [seconds]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {alphabet: n/2..n step n/8}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, skip_harder: smaller-alphabet}
---
name: C.10-n1536
title: Maximum clique, n = 1536
time_limit: 1800
instances: {n: 1536, alphabet: 3n/8..n step n/8}
solvers:
  - clique-ostergard
  - clique-konc-janezic
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 6.4-n1536
    title: Maximum clique against branch-and-cut, n = 1536
    caption: Drawn to compare the clique algorithms with branch-and-cut as the sequences grow.
    section: "6.4"
    published: C.10/n1536
    x: alphabet
    log_y: true
tables:
  - name: C.10-n1536
    section: "6.4"
    published: C.10/n1536
    metrics: [seconds]
profiles:
  quick: {runs: 1, time_limit: 2, instances: {alphabet: 3n/4..n step n/8}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, skip_harder: smaller-alphabet}
---
name: C.10-n2048
title: Maximum clique, n = 2048
time_limit: 1800
instances: {n: 2048, alphabet: n/2..n step n/8}
solvers:
  - clique-ostergard
  - clique-konc-janezic
  - {solver: branch-and-cut, label: heuristics+elimination}
figures:
  - name: 6.4-n2048
    title: Maximum clique against branch-and-cut, n = 2048
    caption: Drawn to compare the clique algorithms with branch-and-cut as the sequences grow.
    section: "6.4"
    published: C.10/n2048
    x: alphabet
    log_y: true
tables:
  - name: C.10-n2048
    section: "6.4"
    published: C.10/n2048
    metrics: [seconds]
profiles:
  quick: {runs: 1, time_limit: 2, instances: {alphabet: 3n/4..n step n/8}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, skip_harder: smaller-alphabet}
