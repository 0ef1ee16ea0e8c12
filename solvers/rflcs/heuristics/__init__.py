"""The approximations and greedy heuristics of chapter 4."""
