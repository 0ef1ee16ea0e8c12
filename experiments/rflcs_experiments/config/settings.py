# forwarder
# ruff: noqa
from rflcs_experiments.config.schema import Settings as Settings
from rflcs_experiments.config.schema import settings_of as settings_of
