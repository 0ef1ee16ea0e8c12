# forwarder
# ruff: noqa
from rflcs_experiments.planning.invocation import tell as tell
