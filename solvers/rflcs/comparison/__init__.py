"""Comparisons that take several solves: both directions, all rotations, all pairs."""
