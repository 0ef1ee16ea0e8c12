# forwarder
# ruff: noqa
from rflcs_experiments.record.merge import merge_records as merge_records
