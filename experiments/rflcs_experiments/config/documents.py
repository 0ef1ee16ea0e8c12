# forwarder
# ruff: noqa
from rflcs_experiments.config.document import parse_documents as parse_documents
