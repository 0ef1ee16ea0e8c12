# Skewed symbols and unequal lengths, as in text; and genomes of common descent.
name: skewed
title: Zipf's law
runs: 5
time_limit: 5
instances: {generator: zipf, n: 200, m: [n, 4n], alphabet: 400, exponent: 0..1.5 step 0.5}
solvers: [auto, lcs-rr]
figures:
  - {name: length-by-exponent, x: exponent, y: length}
---
name: related
title: Descent with inversions
runs: 5
time_limit: 5
instances: {generator: related, n: 1000, alphabet: n/2, inversions: [0, 0.005, 0.01, 0.02, 0.04]}
solvers: [auto, lcs-rr]
