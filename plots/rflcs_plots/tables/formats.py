# forwarder
# ruff: noqa
from rflcs_plots.tables.table import frame_to_csv as frame_to_csv
from rflcs_plots.tables.table import markdown_body as markdown_body
