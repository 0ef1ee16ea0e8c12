"""Where a solver of ours is known to differ from the one that the dissertation measured."""

from typing import NamedTuple

import pandas as pd

from rflcs_experiments.thesis.evidence import Value


class Difference(NamedTuple):
    series: tuple[str, ...]
    metrics: tuple[str, ...]
    clause: str
    removed_by: str = ""  # a piece of the runs' `options`, or of their algorithm's name
    table: str = ""  # the only group of tables in which the labels mean these solvers

    def bears_on(self, value: Value, runs: pd.DataFrame) -> bool:
        if value.series not in self.series or value.metric not in self.metrics:
            return False
        own = runs[(runs.solver == value.series) & runs.table.str.startswith(self.table)]
        settings = (own.algorithm + " " + own.options).unique()
        return any(not self.removed_by or self.removed_by not in text for text in settings)


DIFFERENCES = (
    Difference(
        ("lcs-rr", "rr-lcs", "rr-lcs-1"),
        ("seconds",),
        "our lcs-rr and rr-lcs find their LCS by thresholds, while the published times grow as n², "
        "as with a full table",
        table="C.1/",
    ),
    Difference(
        ("greedy", "greedy-diagonal", "min-conflicts"),
        ("seconds",),
        "our greedy heuristics make the same choices with quicker data structures",
        table="C.1/",
    ),
    Difference(
        ("match-bound-simple",),
        ("length",),
        "our match-bound-simple broke ties by position, an order that 4.3.3 leaves open",
        "ties=random",
    ),
    Difference(
        ("separation-dp", "plain-dp-separation"),
        ("seconds",),
        "our table found its blocks by Algorithm 4 here, and the published one by brute force",
        "dp-brute-force",
    ),
    Difference(
        ("plain+odd-cycles",),
        ("seconds", "nodes"),
        "our search for odd cycles kept to the fractional matches here, and A.1 takes them all",
        "odd_cycle_search=all",
    ),
    Difference(
        ("hirschberg-contours", "apostolico-guerra-table", "apostolico-guerra-compact"),
        ("seconds",),
        "our contour algorithms keep in arrays what the text keeps in linked lists",
    ),
    Difference(
        ("subset-dp",),
        ("memory_kb",),
        "our cells widen from one byte to two at n = 255, a step within the range of alphabet 20",
    ),
    Difference(
        ("clique-ostergard", "clique-konc-janezic"),
        ("seconds",),
        "the clique programs are ours, and the dissertation timed those of their authors",
    ),
)
