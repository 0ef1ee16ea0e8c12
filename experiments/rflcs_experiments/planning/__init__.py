"""Experiments and a record in, the runs still to do out; and the loop that has them done."""
