"""Runs a plan: joblib tasks hand each run to a warm worker, which forks and supervises a child."""
