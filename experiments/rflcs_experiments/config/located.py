# forwarder
# ruff: noqa
from rflcs_experiments.config.document import ConfigError as ConfigError
from rflcs_experiments.config.document import Keys as Keys
from rflcs_experiments.config.document import plain as plain
