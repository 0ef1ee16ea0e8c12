"""Matches, chains, bounds and preprocessing, shared by all the solver families."""
