"""Slow, plain references that share nothing with the product."""

import math
import random
from functools import cache


def rflcs_length(x, y):
    """Exhaustive search: try each unused symbol next, at its first occurrence in both."""
    x, y = list(x), list(y)

    @cache
    def longest(i, j, used):
        options = (set(x[i:]) & set(y[j:])) - used
        return max(
            (1 + longest(x.index(s, i) + 1, y.index(s, j) + 1, used | {s}) for s in options),
            default=0,
        )

    return longest(0, 0, frozenset())


def is_subsequence(short, long):
    rest = iter(long)
    return all(symbol in rest for symbol in short)


def relative_length(x, y, at_most=1, required=(), containing=()):
    """Exhaustive search over the common subsequences. None if there is no solution."""
    x, y = list(x), list(y)
    limit = at_most.get if isinstance(at_most, dict) else lambda *_: at_most

    @cache
    def longest(i, j, used, read):
        found = [0] if read == len(containing) and set(required) <= set(used) else []
        for s in set(x[i:]) & set(y[j:]):
            if used.count(s) < limit(s, 1):
                further = read + (read < len(containing) and containing[read] == s)
                rest = longest(
                    x.index(s, i) + 1, y.index(s, j) + 1, (*sorted((*used, s)),), further
                )
                found += [] if rest is None else [1 + rest]
        return max(found, default=None)

    return longest(0, 0, (), 0)


def filled_length(x, y, fill):
    """By the definition: insert the symbols into y in every way, and take the best LCS."""
    filled = {tuple(y)}
    for symbol in fill:
        filled = {(*z[:at], symbol, *z[at:]) for z in filled for at in range(len(z) + 1)}
    return max(lcs_length(x, z) for z in filled)


def lcs_length(x, y):
    row = [0] * (len(y) + 1)
    for a in x:
        above, row = row, [0]
        for j, b in enumerate(y):
            row.append(above[j] + 1 if a == b else max(above[j + 1], row[j]))
    return row[-1]


def random_pairs(count, *, longest=16, largest_alphabet=8, seed=0):
    """Seeded pairs of lists, of unequal lengths, the empty one included."""
    rng = random.Random(seed)
    for _ in range(count):
        alphabet = rng.randint(1, largest_alphabet)
        lengths = (max(rng.randint(0, longest), rng.randint(0, longest)) for _ in range(2))
        yield tuple([rng.randrange(alphabet) for _ in range(length)] for length in lengths)


def skewed_pairs(count, *, seed, longest=45, largest_alphabet=12):
    """Seeded pairs of lists whose symbols follow Zipf's law."""
    rng = random.Random(seed)
    for _ in range(count):
        alphabet, exponent = rng.randint(4, largest_alphabet), rng.choice([0.7, 1, 2])
        weights = [rank**-exponent for rank in range(1, alphabet + 1)]
        yield [rng.choices(range(alphabet), weights, k=rng.randint(8, longest)) for _ in "xy"]


def random_problem(rng, x, *, patterns=True):
    """The keywords of `relative_length`, in any combination."""
    symbols = sorted({*x, 0})
    mixed = {symbol: rng.choice([0, 2, 2, 3, math.inf]) for symbol in symbols if rng.random() < 0.5}
    problem = {"at_most": rng.choice([1, 1, 2, 3, math.inf, mixed, mixed])}
    if rng.random() < 0.6:
        problem["required"] = set(rng.sample(symbols, rng.randint(1, min(4, len(symbols)))))
    if patterns and rng.random() < 0.5:
        problem["containing"] = rng.choices(symbols, k=rng.randint(1, 3))
    return problem


# x, y, LCS length, RFLCS length. The first four are the dissertation's.
WORKED_EXAMPLES = [
    ("aaabc", "bcaaa", 3, 2),
    ("caadbd", "abacdad", 4, 3),
    ("abcecdae", "ecabdacc", 4, 4),
    ("zxxxxxxabcdef", "abcdefz", 6, 6),
    ("", "", 0, 0),
    ("abc", "", 0, 0),
    ("", "abc", 0, 0),
    ("abc", "xyz", 0, 0),
    ("aaaa", "aa", 2, 1),
    ("abcdef", "abcdef", 6, 6),
    ("abcdef", "fedcba", 1, 1),
    ("abcabcabc", "cbacbacba", 5, 3),
]


def reversed_length(x, y, reversals, strands=None, length=rflcs_length):
    """Reverse disjoint segments of y in every way. With strands, a symbol counts once on both."""
    x_signs, y_signs = strands or ([0] * len(x), [0] * len(y))

    def arrangements(rest, left):
        yield rest
        for start in range(len(rest) if left else 0):
            for end in range(start + 1, len(rest) + 1):
                turned = [(symbol, -sign) for symbol, sign in reversed(rest[start:end])]
                yield from (rest[:start] + turned + z for z in arrangements(rest[end:], left - 1))

    first = list(zip(x, x_signs, strict=True))

    @cache
    def longest(second, i=0, used=frozenset()):
        options = [s for s in set(first[i:]) & set(second) if s[0] not in used]
        further = (
            longest(second[second.index(s) + 1 :], first.index(s, i) + 1, used | {s[0]})
            for s in options
        )
        return 1 + max(further, default=-1)

    every = {tuple(z) for z in arrangements(list(zip(y, y_signs, strict=True)), reversals)}
    return max(longest(z) if length is rflcs_length else length(first, z) for z in every)
