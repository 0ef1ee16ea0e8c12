"""The things that a config can time: library solvers, separation routines and users' solvers."""
