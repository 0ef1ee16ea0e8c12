# forwarder
# ruff: noqa
from rflcs_experiments.config.user_code import user_function as user_function
