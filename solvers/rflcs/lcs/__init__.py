"""Solvers for the plain longest common subsequence: those of chapter 7, and two faster ones."""
