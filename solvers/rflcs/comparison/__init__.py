"""Comparisons that take several solves: both directions, all rotations, all pairs.

`pair.compare` has three steps. `candidates` arranges the sequences, with `pairing` for several
chromosomes. `search` solves the candidates. `presentation` maps the best back to the user's terms.
"""
