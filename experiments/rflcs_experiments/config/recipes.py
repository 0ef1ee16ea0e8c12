# forwarder
# ruff: noqa
from rflcs_experiments.runner.task import SUPPLIED as SUPPLIED
from rflcs_experiments.runner.task import Generated as Generated
from rflcs_experiments.runner.task import Given as Given
from rflcs_experiments.runner.task import OwnGenerated as OwnGenerated
from rflcs_experiments.runner.task import digest as digest
