# forwarder
# ruff: noqa
from rflcs_experiments.config.values import megabytes as megabytes
from rflcs_experiments.config.values import seconds as seconds
from rflcs_experiments.config.values import whole_number as whole_number
