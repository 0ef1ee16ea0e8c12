"""Does runs under hard limits, each in a process of its own, and measures them.

The way of one run:

1. `backends` hands a `Task` to a thread, here or on a Dask cluster.
2. `pool` sends it to an idle worker process.
3. `worker` makes the instance. It has the solver's kernels compiled already.
4. `supervisor` forks a child, and kills it if it goes over a limit.
5. In the child, `solvers` or `command` calls the solver, and `replies` verifies its answer.

`task` defines what is sent. `processes`, `measurement` and `warm_pages` serve steps 2 to 5.
`reads` and `seccomp` observe which of the user's files a run depends on.
"""
