"""Matches, chains, conflicts and preprocessing, shared by the families of solvers."""
