# forwarder
# ruff: noqa
from rflcs.registry import Solver as Solver
