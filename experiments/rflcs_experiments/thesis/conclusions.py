"""Each conclusion that the dissertation draws from an experiment, as checks on our runs.

Where it says "much", "little" or "about", the number in the statement is our reading.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, Literal

from rflcs_experiments.thesis.checks import Check, Growth, Ratio, Value
from rflcs_experiments.thesis.verdicts import Conclusion


def _ratios(
    tops: str, bottoms: str, tables: str, where: str = "", metric: str = "seconds", **claimed: Any
) -> list[Check]:
    """A check of top / bottom for each pair of series. The names are separated by spaces.

    `claimed` holds the check's `above` and `below`. By default the ratio is claimed to be below 1.
    """
    claimed = claimed or {"below": 1}
    checks = []
    for top, bottom in product(tops.split(), bottoms.split()):
        ratio = Ratio(Value(top, metric), Value(bottom, metric))
        checks.append(Check(ratio, tuple(tables.split()), where, **claimed))
    return checks


def _growths(
    series: str,
    axis: Literal["n", "alphabet"],
    tables: str,
    where: str = "",
    metric: str = "seconds",
    **claimed: Any,
) -> list[Check]:
    """A check of the exponent along the axis, for each series in each table."""
    return [
        Check(Growth(Value(name, metric), axis), (table,), where, **claimed)
        for name in series.split()
        for table in tables.split()
    ]


def _longer(tops: str, bottoms: str) -> list[Check]:
    """Checks that `tops` find longer solutions than `bottoms`, at both alphabets of C.1."""
    half = _ratios(tops, bottoms, "C.1/half", metric="length", above=1)
    return half + _ratios(tops, bottoms, "C.1/eighth", metric="length", above=1)


def _below(checks: Iterable[Check], others: Sequence[Check]) -> list[Check]:
    """Checks that each median of `checks` is below each median of `others`."""
    return [replace(check, below=other) for check in checks for other in others]


def _scip(*tables: str) -> list[Check]:
    """The time of SCIP over that of GLPK. The dissertation has no claim about it."""
    return [Check(Ratio(Value("scip (ours)"), Value("glpk")), (table,)) for table in tables]


SLOW = "match-bound min-conflicts"
GREEDY = "greedy greedy-diagonal"
RR = "rr-lcs rr-lcs-1"
MIDDLE = f"match-bound-simple min-conflicts {GREEDY}"
APPROXIMATE = f"match-bound lcs-rr {MIDDLE} {RR}"
PRIMAL = "lcs-rr greedy match-bound"
FINAL = "heuristics+elimination"
GENERAL = "C.5/n512 C.5/n1024 C.5/n1536 C.5/n2048"
SMALL_ALPHABETS = "C.9/alphabet5 C.9/alphabet10 C.9/alphabet15 C.9/alphabet20"
CLIQUES = "clique-ostergard clique-konc-janezic"
JUMPS = "match-jumps match-jumps-recursive"
THRESHOLDS = f"hunt-szymanski kuo-cross {JUMPS}"
CONTOURS = "hirschberg-contours apostolico-guerra-table apostolico-guerra-compact"
TABLES = "lcs-dp hirschberg-linear"
BY_ALPHABET = "C.11/n10000"
ALONE = _ratios("separation-thresholds", "separation-dp", "C.2/half")
INSIDE = _ratios("plain", "plain-dp-separation", "C.2/in-branch-and-cut")
ELIMINATED = Check(Value(FINAL, "eliminated_percent"), ("C.4/half",), "n >= 384")

# fmt: off
CONCLUSIONS = (
    Conclusion("slow-heuristics", "4.4",
        "match-bound and min-conflicts take much more time (over twice) than the other heuristics.",
        _ratios(SLOW, f"lcs-rr match-bound-simple {RR} {GREEDY}", "C.1/half", above=2)),
    Conclusion("fast-greedy", "4.4",
        "The two simple greedy heuristics are the fastest.",
        _ratios(GREEDY, f"lcs-rr match-bound-simple {RR} {SLOW}", "C.1/half")),
    Conclusion("match-bound-longest", "4.4",
        "match-bound gives the longest solutions at alphabets n/2 and n/8.",
        _longer("match-bound", f"lcs-rr {MIDDLE} {RR}")),
    Conclusion("lcs-rr-second", "4.4",
        "lcs-rr beats all heuristics but match-bound at alphabets n/2 and n/8.",
        _longer("lcs-rr", f"{MIDDLE} {RR}"),
        # The two cross over with n, which the median of the whole table hides.
        also_measured=_ratios("lcs-rr", "match-bound-simple", "C.1/eighth", "n <= 4000", "length")),
    Conclusion("rr-lcs-shortest", "4.4",
        "rr-lcs and rr-lcs-1 give the shortest solutions at alphabets n/2 and n/8.",
        _longer(f"match-bound lcs-rr {MIDDLE}", RR)),
    Conclusion("rise-and-fall", "4.4",
        "Lengths rise with the alphabet while it is small, and then fall.",
        _growths(APPROXIMATE, "alphabet", "C.1/n1000", "alphabet <= n / 10", "length", above=0)
        + _growths(APPROXIMATE, "alphabet", "C.1/n1000", "alphabet >= n / 2", "length", below=0)),
    Conclusion("thresholds-alone", "5.2.3",
        "Separation by thresholds is faster than by the table, on random weights.",
        ALONE + _ratios("separation-thresholds", "separation-dp", "C.2/n2000")),
    Conclusion("thresholds-inside", "5.2.3",
        "Inside branch-and-cut, separation by thresholds is still faster, but by less.",
        [replace(INSIDE[0], above=ALONE[0])]),
    Conclusion("separation-alphabet", "5.2.3",
        "Both separations slow down as the alphabet shrinks.",
        _growths("separation-dp separation-thresholds", "alphabet", "C.2/n2000", below=0)),
    Conclusion("rr-lcs-costs", "5.3",
        "The RR-LCS primal heuristic makes branch-and-cut slower.",
        _ratios("no-heuristic", "rr-lcs", "C.3")),
    Conclusion("rr-lcs-redundant", "5.3",
        "Added to the other three, RR-LCS leaves the number of cuts the same (within 2%).",
        _ratios("all", "all-but-rr-lcs", "C.3", metric="cuts", above=0.98, below=1.02)),
    Conclusion("primal-time", "5.3",
        "Each of the other three primal heuristics saves time.",
        _ratios(PRIMAL, "no-heuristic", "C.3")),
    Conclusion("primal-best", "5.3",
        "The greedy and match-bound primal heuristics save more than LCS-RR.",
        _ratios("greedy match-bound", "lcs-rr", "C.3")),
    Conclusion("primal-cuts", "5.3",
        "Primal heuristics reduce the number of cuts.",
        _ratios(f"{PRIMAL} all-but-rr-lcs", "no-heuristic", "C.3", metric="cuts")),
    Conclusion("primal-cuts-share", "5.3",
        "Primal heuristics leave between 55% and 80% of the cuts.",
        _ratios("all-but-rr-lcs", "no-heuristic", "C.3", metric="cuts", above=0.55, below=0.8)),
    Conclusion("elimination-time", "5.4",
        "Eliminating variables by match bounds saves time.",
        _ratios(FINAL, "heuristics", "C.4")),
    Conclusion("elimination-share", "5.4",
        "On large input at alphabet n/2, elimination removes over half of the variables.",
        [replace(ELIMINATED, above=50)]),
    Conclusion("elimination-three-quarters", "5.4",
        "The share that is eliminated there is about three quarters (65% to 85%).",
        [replace(ELIMINATED, above=65, below=85)]),
    Conclusion("small-alphabets-hard", "5.6",
        "Branch-and-cut needs more time and more cuts as the alphabet shrinks.",
        _growths(FINAL, "alphabet", GENERAL, below=0)
        + _growths(FINAL, "alphabet", GENERAL, metric="cuts", below=0)),
    Conclusion("variants-order", "5.6",
        "Thresholds, then heuristics, then elimination each make it faster.",
        _ratios("plain", "plain-dp-separation", "C.5") + _ratios("heuristics", "plain", "C.5")
        + _ratios(FINAL, "heuristics", "C.5")),
    Conclusion("tight-root", "5.6",
        "Trees are small (under 10 nodes), and the root bound is close to the optimum (within 2%).",
        [Check(Value(FINAL, "nodes"), ("C.5",), below=10),
         Check(Ratio(Value(FINAL, "root_bound"), Value(FINAL, "length")), ("C.5",), below=1.02)]),
    Conclusion("stars-beat-crossings", "5.6",
        "Extended stars are much faster (over twice) than the crossing formulation.",
        _ratios("crossing-ip", "plain", "C.7 C.5/n512 C.2/in-branch-and-cut", above=2)),
    Conclusion("stars-beat-distinct", "5.6",
        "Extended stars are faster than the distinct-symbols formulation.",
        _ratios("plain", "distinct-symbols", "C.6")),
    Conclusion("bounds-help", "6.2",
        "Bounds make enumeration faster where it is slow.",
        _ratios("enumeration-bb", "enumeration", "C.8", "alphabet <= 25 and n == 60 or n >= 70")),
    Conclusion("cuts-beat-enumeration", "6.2",
        "Branch-and-cut is faster than both enumerations where they are slow.",
        _ratios(FINAL, "enumeration enumeration-bb", "C.8",
                "15 <= alphabet <= 20 and n == 60 or n >= 100")),
    Conclusion("subset-dp-time", "6.3",
        "The time of subset-dp is linear in n (exponent 0.75 to 1.25) at alphabets up to 20.",
        _growths("subset-dp", "n", SMALL_ALPHABETS, above=0.75, below=1.25)),
    Conclusion("subset-dp-memory", "6.3",
        "The memory of subset-dp is linear in n too.",
        _growths("subset-dp", "n", SMALL_ALPHABETS, metric="memory_kb", above=0.75, below=1.25)),
    Conclusion("subset-dp-early-stop", "6.3",
        "At alphabet 25 the early stop makes its time look worse than linear.",
        _growths("subset-dp", "n", "C.9/alphabet25", above=1.25)),
    Conclusion("whole-alphabet", "6.3",
        "At alphabets up to 20 the optimum is nearly always the whole alphabet.",
        [Check(Ratio(Value("subset-dp", "length"), Value("subset-dp", "alphabet")), (table,),
               above=0.99) for table in SMALL_ALPHABETS.split()]),
    Conclusion("cliques-win-small", "6.4",
        "The clique algorithms beat branch-and-cut on some instances: n = 512, large alphabets.",
        _ratios(CLIQUES, FINAL, "C.10/n512", "alphabet >= 320")),
    Conclusion("cuts-win-large", "6.4",
        "Branch-and-cut beats them on larger ones: n from 1536, alphabets up to 5n/8.",
        _ratios(FINAL, CLIQUES, "C.10", "n >= 1536 and alphabet <= 5 * n / 8")),
    Conclusion("thresholds-scale", "7.11",
        "At alphabet n/2, the time of the Hunt-Szymanski family grows more slowly than the rest's.",
        _below(_growths(THRESHOLDS, "n", "C.11/half"),
               _growths(f"{CONTOURS} {TABLES} nakatsu", "n", "C.11/half"))),
    Conclusion("lcs-alphabet", "7.11",
        "The LCS algorithms that depend on matches slow down as the alphabet shrinks.",
        _growths(f"{THRESHOLDS} {CONTOURS}", "alphabet", BY_ALPHABET, below=0)),
    Conclusion("hunt-szymanski-slowest", "7.11",
        "At alphabet 5, hunt-szymanski is the slowest.",
        _ratios(f"kuo-cross {JUMPS} {CONTOURS} {TABLES} nakatsu", "hunt-szymanski", BY_ALPHABET,
                "alphabet == 5")),
    Conclusion("nakatsu-fastest", "7.11",
        "At alphabet 5, nakatsu is the fastest.",
        _ratios("nakatsu", f"{THRESHOLDS} {CONTOURS} {TABLES}", BY_ALPHABET, "alphabet == 5")),
    Conclusion("tables-steady", "7.11",
        "The alphabet matters little (exponent within 0.15 of 0) to lcs-dp and hirschberg-linear.",
        _growths(TABLES, "alphabet", BY_ALPHABET, above=-0.15, below=0.15)),
    Conclusion("jumps-between", "7.11",
        "match-jumps beats hunt-szymanski at small alphabets, and kuo-cross on large input.",
        _ratios("match-jumps", "hunt-szymanski", BY_ALPHABET, "alphabet <= 25")
        + _ratios("match-jumps", "kuo-cross", "C.11/half")),
    Conclusion("jumps-alike", "7.11",
        "The second version of match-jumps (7.10) makes little difference (under a factor of 1.5).",
        _ratios("match-jumps-recursive", "match-jumps", "C.11", above=0.67, below=1.5)),
    Conclusion("odd-cycles-nodes", "A.1",
        "Where odd-cycle cuts change the number of nodes, they reduce it.",
        [Check(Ratio(Value("plain+odd-cycles", "nodes"), Value("plain", "nodes"),
                     without_ties=True), ("A.1",), below=1)]),
    Conclusion("odd-cycles-time", "A.1",
        "Odd-cycle cuts make the total time rise.",
        _ratios("plain", "plain+odd-cycles", "A.1")),
    Conclusion("odd-cycles-gain", "A.1",
        "Odd-cycle cuts do not pay: they save less than a tenth of the time.",
        _ratios("plain+odd-cycles", "plain", "A.1", above=0.9)),
    Conclusion("cplex-crossings", "B",
        "CPLEX is faster than GLPK on the crossing formulation.",
        _ratios("cplex", "glpk", "B/crossing-n256"),
        also_measured=_scip("B/crossing-n256")),
    Conclusion("glpk-stars", "B",
        "GLPK is faster than CPLEX on extended stars and on distinct symbols.",
        _ratios("glpk", "cplex", "B/extended-stars-n1024")
        + _ratios("glpk", "cplex", "B/distinct-symbols-n512"),
        also_measured=_scip("B/extended-stars-n1024", "B/distinct-symbols-n512")),
)
# fmt: on
