# forwarder
# ruff: noqa
from rflcs.structure.preprocessing import shorten_stretches as shorten_stretches
