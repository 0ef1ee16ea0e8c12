# forwarder
# ruff: noqa
from rflcs_experiments.runner.solvers import PythonFunction as PythonFunction
