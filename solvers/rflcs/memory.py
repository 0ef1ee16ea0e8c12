# forwarder
# ruff: noqa
from rflcs.budget import MEGABYTE as MEGABYTE
from rflcs.budget import machine_memory as machine_memory
from rflcs.budget import describe_bytes as describe_bytes
