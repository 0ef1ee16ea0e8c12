# forwarder
# ruff: noqa
from rflcs_plots.labels import all_limits as all_limits
