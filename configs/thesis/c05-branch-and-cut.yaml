# Section 5.6 and tables C.5: four variants of branch-and-cut. The defaults of branch-and-cut are
# the final algorithm: preprocessing, separation by thresholds, the primal heuristics lcs-rr, greedy
# and match-bound, and elimination.
name: C.5-n512
title: Branch-and-cut, n = 512
time_limit: 1800
instances: {n: 512, alphabet: n/8..n step n/8}
solvers:
  - solver: branch-and-cut
    label: heuristics+elimination
    profiles: {quick: {instances: {alphabet: n/2..n step n/8}}}
  - {solver: branch-and-cut, label: heuristics, elimination: false}
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
  - solver: branch-and-cut
    label: plain-dp-separation
    heuristics: []
    elimination: false
    separation: dp-brute-force
figures:
  - name: 5.6-n512
    title: Branch-and-cut, n = 512
    caption: Drawn to show what each technique saves, and that small alphabets are hard.
    section: "5.6"
    published: C.5/n512
    x: alphabet
    log_y: true
tables:
  - name: C.5-n512
    section: "5.6"
    published: C.5/n512
    metrics:
      - {metric: length, solvers: heuristics+elimination}
      - seconds
      - {metric: nodes, solvers: heuristics+elimination}
      - {metric: cuts, solvers: heuristics+elimination}
      - {metric: root_bound, solvers: heuristics+elimination}
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [3n/4, 7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: C.5-n1024
title: Branch-and-cut, n = 1024
time_limit: 1800
instances: {n: 1024, alphabet: n/8..n step n/8}
solvers:
  - solver: branch-and-cut
    label: heuristics+elimination
    profiles: {quick: {instances: {alphabet: n/2..n step n/8}}}
  - {solver: branch-and-cut, label: heuristics, elimination: false}
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
  - solver: branch-and-cut
    label: plain-dp-separation
    heuristics: []
    elimination: false
    separation: dp-brute-force
figures:
  - name: 5.6-n1024
    title: Branch-and-cut, n = 1024
    caption: Drawn to show what each technique saves, and that small alphabets are hard.
    section: "5.6"
    published: C.5/n1024
    x: alphabet
    log_y: true
tables:
  - name: C.5-n1024
    section: "5.6"
    published: C.5/n1024
    metrics:
      - {metric: length, solvers: heuristics+elimination}
      - seconds
      - {metric: nodes, solvers: heuristics+elimination}
      - {metric: cuts, solvers: heuristics+elimination}
      - {metric: root_bound, solvers: heuristics+elimination}
profiles:
  quick: {runs: 1, time_limit: 3, instances: {alphabet: [7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: C.5-n1536
title: Branch-and-cut, n = 1536
time_limit: 1800
instances: {n: 1536, alphabet: n/8..n step n/8}
solvers:
  - solver: branch-and-cut
    label: heuristics+elimination
    profiles: {quick: {instances: {alphabet: 5n/8..n step n/8}}}
  - {solver: branch-and-cut, label: heuristics, elimination: false}
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
  - solver: branch-and-cut
    label: plain-dp-separation
    heuristics: []
    elimination: false
    separation: dp-brute-force
figures:
  - name: 5.6-n1536
    title: Branch-and-cut, n = 1536
    caption: Drawn to show what each technique saves, and that small alphabets are hard.
    section: "5.6"
    published: C.5/n1536
    x: alphabet
    log_y: true
tables:
  - name: C.5-n1536
    section: "5.6"
    published: C.5/n1536
    metrics:
      - {metric: length, solvers: heuristics+elimination}
      - seconds
      - {metric: nodes, solvers: heuristics+elimination}
      - {metric: cuts, solvers: heuristics+elimination}
      - {metric: root_bound, solvers: heuristics+elimination}
profiles:
  quick: {runs: 1, time_limit: 3, instances: {alphabet: [7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: C.5-n2048
title: Branch-and-cut, n = 2048
time_limit: 1800
instances: {n: 2048, alphabet: n/8..n step n/8}
solvers:
  - solver: branch-and-cut
    label: heuristics+elimination
    profiles: {quick: {instances: {alphabet: 3n/4..n step n/8}}}
  - {solver: branch-and-cut, label: heuristics, elimination: false}
  - {solver: branch-and-cut, label: plain, heuristics: [], elimination: false}
  - solver: branch-and-cut
    label: plain-dp-separation
    heuristics: []
    elimination: false
    separation: dp-brute-force
figures:
  - name: 5.6-n2048
    title: Branch-and-cut, n = 2048
    caption: Drawn to show what each technique saves, and that small alphabets are hard.
    section: "5.6"
    published: C.5/n2048
    x: alphabet
    log_y: true
  - name: 5.6-all-n
    title: Branch-and-cut with heuristics and elimination
    caption: The dissertation's final algorithm, at each length and alphabet.
    featured: true
    section: "5.6"
    published: C.5
    experiments: [C.5-n512, C.5-n1024, C.5-n1536, C.5-n2048]
    solvers: heuristics+elimination
    x: fraction
    curves: n
    log_y: true
tables:
  - name: C.5-n2048
    section: "5.6"
    published: C.5/n2048
    metrics:
      - {metric: length, solvers: heuristics+elimination}
      - seconds
      - {metric: nodes, solvers: heuristics+elimination}
      - {metric: cuts, solvers: heuristics+elimination}
      - {metric: root_bound, solvers: heuristics+elimination}
profiles:
  quick: {runs: 1, time_limit: 3, instances: {alphabet: [7n/8, n]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 120, published_time_limit: 1800, skip_harder: smaller-alphabet}
