# forwarder
# ruff: noqa
from rflcs.structure.matches import Occurrences as Occurrences
from rflcs.structure.matches import list_occurrences as list_occurrences
from rflcs.structure.matches import next_occurrence as next_occurrence
