"""Proofs of optimality that anyone can check. docs/certificates.md has their format.

The exact solver records `steps`, and `file` writes them down. The `checker` replays them, and
shares no code with either.
"""
