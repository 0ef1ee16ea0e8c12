# Two solvers of your own beside one of the library's. This config runs the code that it names.
name: own-solvers
runs: 5
time_limit: 10
instances: {n: [64, 128], alphabet: [n/4, n/2]}
solvers:
  - lcs-rr
  - {python: "random_restarts.py:solve", label: random restarts, restarts: 50}
  - command: awk -v slack=8 -f near_the_diagonal.awk {instance}
    label: near the diagonal
