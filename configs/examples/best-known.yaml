# Files against a table of best known values, a row for each group of files. The files are from
# `rflcs generate`, and the table has what match-bound finds on them, with the LCS as the bound.
title: Against the best known values
time_limit: 10
instances: {files: best-known/*.txt, best_known: best-known/values.csv, group: name}
solvers: [lagrangian, lcs-rr]
