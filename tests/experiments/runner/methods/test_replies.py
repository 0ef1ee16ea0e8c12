import numpy as np
import pytest

from rflcs import InvalidSolutionError
from rflcs.encoding import encode
from rflcs_experiments.runner.methods.replies import Claims, judged

PAIR = encode("abca", "bcaa")  # 0 1 2 0 and 1 2 0 0
HEURISTIC, EXACT, LCS = Claims("rflcs", False), Claims("rflcs", True), Claims("lcs", False)


@pytest.mark.parametrize(
    ("reply", "claims", "seconds", "expected"),
    [
        ([1, 2], HEURISTIC, 1, ("feasible", 2, None)),
        ([], HEURISTIC, 1, ("feasible", 0, None)),
        (np.array([[1, 0], [2, 1], [3, 2]]), EXACT, 1, ("optimal", 3, 3)),
        ([1, 2], EXACT, 11, ("time_limit", 2, None)),
        ([0, 0], LCS, 1, ("feasible", 2, None)),
        ({"subsequence": [1], "upper_bound": 3, "finished": False}, EXACT, 1, ("time_limit", 1, 3)),
        ({"matches": [(0, 2)], "upper_bound": 1}, HEURISTIC, 1, ("optimal", 1, 1)),
    ],
)
def test_replies(reply, claims, seconds, expected):
    answer = judged(reply, PAIR, claims, seconds, time_limit=10)
    assert (answer.status, answer.length, answer.upper_bound) == expected


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (None, "expected a list"),
        (3, "expected a list"),
        ([0, 1], "no subsequence of y"),
        ([0, 0], "repeats"),
        ([(0, 0)], r"x\[0\] is 0 but y\[0\] is 1"),
        ({"subsequence": [1, 2], "upper_bound": 1}, "upper_bound is 1"),
        ({"subsequense": []}, "did you mean 'subsequence'"),
    ],
)
def test_invalid_replies(reply, cause):
    with pytest.raises(InvalidSolutionError, match=cause):
        judged(reply, PAIR, HEURISTIC, 1, time_limit=10)
