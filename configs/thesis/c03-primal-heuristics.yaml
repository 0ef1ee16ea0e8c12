# Section 5.3 and tables C.3: primal heuristics in branch-and-cut, without elimination. All but
# rr-lcs is the default.
name: C.3-half
title: Primal heuristics, alphabet n/2
time_limit: 1800
instances: {n: [64, 128..1024 step 128], alphabet: n/2}
solvers:
  - {solver: branch-and-cut, label: no-heuristic, heuristics: [], elimination: false}
  - {solver: branch-and-cut, label: rr-lcs, heuristics: [rr-lcs], elimination: false}
  - {solver: branch-and-cut, label: lcs-rr, heuristics: [lcs-rr], elimination: false}
  - {solver: branch-and-cut, label: greedy, heuristics: [greedy], elimination: false}
  - {solver: branch-and-cut, label: match-bound, heuristics: [match-bound], elimination: false}
  - solver: branch-and-cut
    label: all
    heuristics: [rr-lcs, lcs-rr, greedy, match-bound]
    elimination: false
  - {solver: branch-and-cut, label: all-but-rr-lcs, elimination: false}
figures:
  - name: 5.3-half
    title: Primal heuristics in branch-and-cut, alphabet n/2
    caption: Drawn to show which primal heuristics save time.
    section: "5.3"
    published: C.3/half
    experiments: [C.3-half-cheap, C.3-half]
    x: n
    log_y: true
tables:
  - name: C.3-half
    section: "5.3"
    published: C.3/half
    experiments: [C.3-half-cheap, C.3-half]
    metrics: [seconds, cuts]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: [64, 128, 256]}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.3-half-cheap
title: Primal heuristics, alphabet n/2, at the cheap points
description: In the profile reference these points get more runs, to settle near ties.
time_limit: 1800
instances: {n: [64, 128, 256, 384], alphabet: n/2}
solvers:
  - {solver: branch-and-cut, label: no-heuristic, heuristics: [], elimination: false}
  - {solver: branch-and-cut, label: rr-lcs, heuristics: [rr-lcs], elimination: false}
  - {solver: branch-and-cut, label: lcs-rr, heuristics: [lcs-rr], elimination: false}
  - {solver: branch-and-cut, label: greedy, heuristics: [greedy], elimination: false}
  - {solver: branch-and-cut, label: match-bound, heuristics: [match-bound], elimination: false}
  - solver: branch-and-cut
    label: all
    heuristics: [rr-lcs, lcs-rr, greedy, match-bound]
    elimination: false
  - {solver: branch-and-cut, label: all-but-rr-lcs, elimination: false}
figures: []
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: [64, 128, 256]}}
  standard: {time_limit: 10}
  reference: {runs: 100, time_limit: 30}
---
name: C.3-n256
title: Primal heuristics, n = 256
time_limit: 1800
instances: {n: 256, alphabet: n/8..n step n/8}
solvers:
  - {solver: branch-and-cut, label: no-heuristic, heuristics: [], elimination: false}
  - {solver: branch-and-cut, label: rr-lcs, heuristics: [rr-lcs], elimination: false}
  - {solver: branch-and-cut, label: lcs-rr, heuristics: [lcs-rr], elimination: false}
  - {solver: branch-and-cut, label: greedy, heuristics: [greedy], elimination: false}
  - {solver: branch-and-cut, label: match-bound, heuristics: [match-bound], elimination: false}
  - solver: branch-and-cut
    label: all
    heuristics: [rr-lcs, lcs-rr, greedy, match-bound]
    elimination: false
  - {solver: branch-and-cut, label: all-but-rr-lcs, elimination: false}
figures:
  - name: 5.3-n256
    title: Primal heuristics in branch-and-cut, n = 256
    caption: Drawn to show that the order of the heuristics does not depend on the alphabet.
    section: "5.3"
    published: C.3/n256
    experiments: [C.3-n256-cheap, C.3-n256]
    x: alphabet
    log_y: true
tables:
  - name: C.3-n256
    section: "5.3"
    published: C.3/n256
    experiments: [C.3-n256-cheap, C.3-n256]
    metrics: [seconds, cuts]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [128, 192, 256]}}
  standard: {time_limit: 10, skip_harder: smaller-alphabet}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: smaller-alphabet}
---
name: C.3-n256-cheap
title: Primal heuristics, n = 256, at the cheap points
description: In the profile reference these points get more runs, to settle near ties.
time_limit: 1800
instances: {n: 256, alphabet: n/2..n step n/8}
solvers:
  - {solver: branch-and-cut, label: no-heuristic, heuristics: [], elimination: false}
  - {solver: branch-and-cut, label: rr-lcs, heuristics: [rr-lcs], elimination: false}
  - {solver: branch-and-cut, label: lcs-rr, heuristics: [lcs-rr], elimination: false}
  - {solver: branch-and-cut, label: greedy, heuristics: [greedy], elimination: false}
  - {solver: branch-and-cut, label: match-bound, heuristics: [match-bound], elimination: false}
  - solver: branch-and-cut
    label: all
    heuristics: [rr-lcs, lcs-rr, greedy, match-bound]
    elimination: false
  - {solver: branch-and-cut, label: all-but-rr-lcs, elimination: false}
figures: []
profiles:
  quick: {runs: 2, time_limit: 3, instances: {alphabet: [128, 192, 256]}}
  standard: {time_limit: 10}
  reference: {runs: 100, time_limit: 30}
