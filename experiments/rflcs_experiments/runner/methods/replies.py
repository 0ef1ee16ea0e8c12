# forwarder
# ruff: noqa
from rflcs_experiments.runner.replies import Claims as Claims
