# forwarder
# ruff: noqa
from rflcs_plots.grid import axes_of as axes_of
