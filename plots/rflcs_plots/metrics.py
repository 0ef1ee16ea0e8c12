# forwarder
# ruff: noqa
from rflcs_plots.labels import count_of as count_of
from rflcs_plots.labels import is_time as is_time
from rflcs_plots.labels import metric_label as metric_label
