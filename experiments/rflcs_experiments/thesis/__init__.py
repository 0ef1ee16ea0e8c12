"""The dissertation's published results, and how a record of runs compares with them."""

from rflcs_experiments.thesis.assessment import Assessment, Section
from rflcs_experiments.thesis.published import published_values
from rflcs_experiments.thesis.sections import assess

__all__ = ["Assessment", "Section", "assess", "published_values"]
