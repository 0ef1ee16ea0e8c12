"""The Lagrangian branch-and-bound and its heuristic."""
