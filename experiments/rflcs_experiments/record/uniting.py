# forwarder
# ruff: noqa
from rflcs_experiments.record.contradictions import ContradictionError as ContradictionError
