# forwarder
# ruff: noqa
from rflcs.jit import Ints as Ints
