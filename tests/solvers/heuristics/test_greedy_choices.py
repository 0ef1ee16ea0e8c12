"""Each greedy solver makes the very choices of a plain reading of section 4.3."""

import pytest

import rflcs
from oracles import lcs_length, random_pairs, rflcs_length

PAIRS = [*random_pairs(120, longest=14), *random_pairs(12, longest=40, largest_alphabet=25, seed=1)]


def matches_in(x, y, rows=None, columns=None, used=()):
    rows = range(len(x)) if rows is None else rows
    columns = range(len(y)) if columns is None else columns
    return [(i, j) for i in rows for j in reversed(columns) if x[i] == y[j] and x[i] not in used]


def conflict(x, a, b):
    return (a[0] - b[0]) * (a[1] - b[1]) <= 0 or x[a[0]] == x[b[0]]


def match_bound_of(x, y, rows, columns, used, match):
    i, j = match
    bound = 1
    for in_x, in_y in (
        (x[rows.start : i], y[columns.start : j]),
        (x[i + 1 : rows.stop], y[j + 1 : columns.stop]),
    ):
        in_x = [symbol for symbol in in_x if symbol not in used]
        bound += min(lcs_length(in_x, in_y), len(set(in_x) & set(in_y) - {x[i]}))
    return bound


def divide(x, y, key, rows, columns, used):
    options = matches_in(x, y, rows, columns, used)
    if not options:
        return []
    i, j = min(options, key=lambda match: key(rows, columns, used, match))
    used.add(x[i])
    before = divide(x, y, key, range(rows.start, i), range(columns.start, j), used)
    after = divide(x, y, key, range(i + 1, rows.stop), range(j + 1, columns.stop), used)
    return [*before, (i, j), *after]


def greedy(x, y, drop_repeats_at_end=False):
    chain, top, left = [], 0, 0
    while True:
        used = () if drop_repeats_at_end else {x[i] for i, _ in chain}
        options = matches_in(x, y, range(top, len(x)), range(left, len(y)), used)
        if not options:
            spelled = [x[i] for i, _ in chain]
            return [match for t, match in enumerate(chain) if spelled[t] not in spelled[:t]]
        chain.append(min(options, key=lambda m: (sum(m), abs(m[0] - top - m[1] + left))))
        top, left = chain[-1][0] + 1, chain[-1][1] + 1


def greedy_diagonal(x, y):
    def key(rows, columns, _used, match):
        return abs(match[0] - rows.start - match[1] + columns.start), sum(match)

    return divide(x, y, key, range(len(x)), range(len(y)), set())


def match_bound(x, y):
    def key(*arguments):
        return -match_bound_of(x, y, *arguments)

    return divide(x, y, key, range(len(x)), range(len(y)), set())


def match_bound_simple(x, y):
    whole, chain = (range(len(x)), range(len(y)), ()), []
    for match in sorted(matches_in(x, y), key=lambda m: -match_bound_of(x, y, *whole, m)):
        if not any(conflict(x, match, taken) for taken in chain):
            chain.append(match)
    return sorted(chain)


def min_conflicts(x, y):
    left, chain = matches_in(x, y), []
    while left:
        chain.append(min(left, key=lambda a: sum(conflict(x, a, b) for b in left)))
        left = [match for match in left if not conflict(x, match, chain[-1])]
    return sorted(chain)


@pytest.mark.parametrize(
    ("reference", "options"),
    [
        (greedy, {}),
        (greedy, {"drop_repeats_at_end": True}),
        (greedy_diagonal, {}),
        (min_conflicts, {}),
        (match_bound, {}),
        (match_bound_simple, {}),
    ],
)
def test_same_matches_as_the_reference(reference, options):
    solver = reference.__name__.replace("_", "-")
    for x, y in PAIRS:
        found = rflcs.solve(x, y, solver, **options).matches.tolist()
        assert list(map(tuple, found)) == reference(x, y, **options), (x, y)


def test_random_ties_follow_the_seed_and_stay_among_equal_bounds():
    def chosen(seed):
        # Each of a, b and c has the bound 2, with z; q has 1 and crosses them all.
        return rflcs.solve("qabcz", "cbazq", "match-bound-simple", ties="random", seed=seed)

    outcomes = [chosen(seed).subsequence for seed in range(30)]
    assert set(outcomes) == {"az", "bz", "cz"}
    assert outcomes == [chosen(seed).subsequence for seed in range(30)]


def test_min_conflicts_keeps_its_guarantee():
    for x, y in PAIRS[:120]:
        matches = matches_in(x, y)
        degrees = sum(conflict(x, a, b) for a in matches for b in matches if a != b)
        ratio = (degrees / max(1, len(matches)) + 2) / 2
        assert rflcs.solve(x, y, "min-conflicts").length * ratio >= rflcs_length(x, y)
