# forwarder
# ruff: noqa
from rflcs_experiments.runner.solvers import UserCode as UserCode
