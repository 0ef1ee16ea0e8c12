"""Does runs in processes that live on, under hard limits, and measures them.

The way of one run:

1. `backends` hands a `Task` to a thread, here or on a Dask cluster.
2. `pool` finds an idle worker for it. Each of a user's functions has workers of its own.
3. `supervisor` sends the task, and has the `keeper` kill the worker if it goes over a limit.
4. `worker` makes the instance, and `solvers` or `command` calls the solver.
5. `replies` verifies the answer, and `conclusion` holds it to the limits.

`measurement` and `journal` keep what must outlast a kill. `user_code` gives a user's function a
fresh start, and `reads` observes its files. `system` has all that differs between systems.
"""
