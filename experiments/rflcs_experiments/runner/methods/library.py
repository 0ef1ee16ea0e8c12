# forwarder
# ruff: noqa
from rflcs_experiments.runner.solvers import LibrarySolver as LibrarySolver
from rflcs_experiments.runner.solvers import Separation as Separation
