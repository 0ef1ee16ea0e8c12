"""The dissertation's published results, and how a record of runs compares with them.

- `published`: its tables and errata, and which of our runs belong to each table.
- `means`: our mean lengths and times against the published ones.
- `checks`: the sign test of a claim about a median.
- `verdicts`: the verdict on a conclusion from its checks, with the reason.
- `conclusions`: each of its conclusions, as checks.
- `assessment`: all of these as text and tables.
"""

from rflcs_experiments.thesis.assessment import Assessment, Section, assess
from rflcs_experiments.thesis.published import published_values

__all__ = ["Assessment", "Section", "assess", "published_values"]
