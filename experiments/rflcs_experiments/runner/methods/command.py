# forwarder
# ruff: noqa
from rflcs_experiments.runner.solvers import Command as Command
