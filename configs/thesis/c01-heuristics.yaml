# Section 4.4 and tables C.1: approximation algorithms and heuristics. The length of an LCS is an
# upper bound.
name: C.1-half
title: Heuristics, alphabet n/2
time_limit: 1800
instances: {n: 1000..15000 step 1000, alphabet: n/2}
solvers:
  - lcs-rr
  - rr-lcs
  - rr-lcs-1
  - greedy
  - greedy-diagonal
  - min-conflicts
  - {solver: match-bound-simple, ties: random}
  - match-bound
  - lcs
figures:
  - name: 4.4-time-half
    title: Time of the heuristics, alphabet n/2
    caption: Drawn to show that match-bound and min-conflicts are far slower than the rest.
    section: "4.4"
    published: C.1/half
    x: n
    log_y: true
    solvers: [lcs-rr, rr-lcs, rr-lcs-1, greedy, greedy-diagonal,
              min-conflicts, match-bound-simple, match-bound]
  - name: 4.4-length-half
    title: Lengths from the heuristics, alphabet n/2
    caption: >-
      Drawn to rank the heuristics; the LCS is an upper bound. match-bound-simple breaks ties at
      random, since 4.3.3 leaves their order open.
    section: "4.4"
    published: C.1/half
    x: n
    y: length
tables:
  - name: C.1-half
    caption: match-bound-simple breaks ties at random, since 4.3.3 leaves their order open.
    section: "4.4"
    published: C.1/half
    metrics: [length, seconds]
profiles:
  quick: {runs: 5, time_limit: 3, instances: {n: 1000..4000 step 1000}}
  standard: {time_limit: 10, skip_harder: larger-n}
  reference: {time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.1-eighth
title: Heuristics, alphabet n/8
time_limit: 1800
instances: {n: 1000..15000 step 1000, alphabet: n/8}
solvers:
  - lcs-rr
  - rr-lcs
  - rr-lcs-1
  - greedy
  - greedy-diagonal
  - min-conflicts
  - {solver: match-bound-simple, ties: random}
  - match-bound
  - lcs
figures:
  - name: 4.4-length-eighth
    title: Lengths from the heuristics, alphabet n/8
    caption: >-
      Drawn to rank the heuristics; the LCS is an upper bound. match-bound-simple breaks ties at
      random, since 4.3.3 leaves their order open.
    section: "4.4"
    published: C.1/eighth
    x: n
    y: length
tables:
  - name: C.1-eighth
    caption: match-bound-simple breaks ties at random, since 4.3.3 leaves their order open.
    section: "4.4"
    published: C.1/eighth
    metrics: [length, seconds]
profiles:
  quick: {runs: 2, time_limit: 3, instances: {n: 1000..4000 step 1000}}
  standard: {time_limit: 10, skip_harder: larger-n}
  # 10 runs cannot tell the lengths of lcs-rr from those of match-bound-simple.
  reference: {runs: 100, time_limit: 30, published_time_limit: 1800, skip_harder: larger-n}
---
name: C.1-n1000
title: Heuristics and the optimum, n = 1000
time_limit: 1800
instances: {n: 1000, alphabet: [25..250 step 25, 300..500 step 50, 600..1000 step 100]}
solvers:
  - lcs-rr
  - rr-lcs
  - rr-lcs-1
  - greedy
  - greedy-diagonal
  - min-conflicts
  - {solver: match-bound-simple, ties: random}
  - match-bound
  - lcs
  - {solver: auto, label: optimum}
figures:
  - name: 4.4-length-n1000
    title: Lengths from the heuristics, n = 1000
    caption: Lengths are capped by the alphabet while it is small, and then by the LCS.
    featured: true
    section: "4.4"
    published: C.1/n1000
    x: alphabet
    y: length
    y_min: 20
    y_max: 130
tables:
  - name: C.1-n1000
    caption: match-bound-simple breaks ties at random, since 4.3.3 leaves their order open.
    section: "4.4"
    published: C.1/n1000
    metrics: [length]
profiles:
  quick: {runs: 2, time_limit: 0.5, instances: {alphabet: [25, 50, 100, 150, 250, 500, 1000]}}
  standard: {time_limit: 10}
  reference: {time_limit: 30}
---
name: C.1-n10000
title: Heuristics, n = 10000
time_limit: 1800
instances: {n: 10000, alphabet: [250..2500 step 250, 3000..5000 step 500, 6000..10000 step 1000]}
solvers:
  - lcs-rr
  - rr-lcs
  - rr-lcs-1
  - greedy
  - greedy-diagonal
  - min-conflicts
  - {solver: match-bound-simple, ties: random}
  - match-bound
  - lcs
figures:
  - name: 4.4-length-n10000
    title: Lengths from the heuristics, n = 10000
    caption: Lengths are capped by the alphabet while it is small, and then by the LCS.
    section: "4.4"
    published: C.1/n10000
    x: alphabet
    y: length
    y_min: 120
    y_max: 600
tables:
  - name: C.1-n10000
    caption: match-bound-simple breaks ties at random, since 4.3.3 leaves their order open.
    section: "4.4"
    published: C.1/n10000
    metrics: [length, seconds]
profiles:
  quick: {runs: 1, time_limit: 5, instances: {alphabet: [250, 750, 2000, 5000, 10000]}}
  standard: {time_limit: 10}
  reference: {time_limit: 30, published_time_limit: 1800}
