# forwarder
# ruff: noqa
from rflcs_experiments.runner.backends import connect as connect
