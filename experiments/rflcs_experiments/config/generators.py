# forwarder
# ruff: noqa
from rflcs_experiments.config.instances import generated_points as generated_points
