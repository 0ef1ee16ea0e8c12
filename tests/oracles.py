"""Slow, plain references that share nothing with the product."""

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
