# forwarder
# ruff: noqa
