"""The speed targets of `auto`, on one core, each beside a release in the same run.

A release is a git revision of this project, or the folder of a checkout. A revision is compiled
first, which takes a minute. The public instances are those of docs/benchmarks.md.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import rflcs
from checkouts import (
    PROJECT,
    THIS_CHECKOUT,
    Case,
    Solver,
    Timing,
    in_turns,
    solvers_of,
    total_seconds,
)
from rflcs.generate import related, uniform, zipf
from rflcs.instance import symbols_of
from skewed import DEBIAN_LICENCES

PUBLISHED = PROJECT / "configs" / "public-benchmark.csv"
FEW_SYMBOLS = PROJECT / "tests" / "solvers" / "lagrangian" / "few-symbols.txt"
TEXTS = [("GPL-3", "GFDL-1.3"), ("GPL-2", "MPL-2.0"), ("Apache-2.0", "LGPL-2.1")]
CHARACTERS = 12_000
SEEDS = range(3)
HARD = [(1000, 125), (2000, 280), (4000, 620)]  # n and the alphabet
TIME_LIMIT = 5
AT_ONCE = 0.25  # seconds


class Row(NamedTuple):
    work: str
    release: str
    this: str
    target: str
    met: bool


class Bench(NamedTuple):
    """What a row is measured with."""

    release: Solver
    this: Solver
    arguments: argparse.Namespace

    def time(self, cases: Sequence[Case]) -> tuple[list[Timing], list[Timing]]:
        return in_turns(cases, self.release, self.this)

    def texts(self) -> list[tuple[Any, Any]]:
        def start_of(name: str) -> str:
            return (self.arguments.texts / name).read_text()[:CHARACTERS]

        return [(start_of(first), start_of(second)) for first, second in TEXTS]

    def skewed(self) -> list[tuple[Any, Any]]:
        return self.texts() + zipf_pairs()


def zipf_pairs() -> list[tuple[Any, Any]]:
    instances = [zipf(3000, 100, seed=seed) for seed in SEEDS]
    return [(np.asarray(each.x).tolist(), np.asarray(each.y).tolist()) for each in instances]


def limited(x: Any, y: Any, **keywords: Any) -> Case:
    return Case(x, y, {"time_limit": TIME_LIMIT, **keywords})


def summary(timings: Sequence[Timing]) -> str:
    seconds = [timing.seconds for timing in timings]
    text = f"{min(seconds):.3f} to {max(seconds):.3f} s"
    unproved = sum(not timing.proved for timing in timings)
    return f"{text}; {unproved} of {len(timings)} unproved" if unproved else text


def proved_within(work: str, cases: Sequence[Case], seconds: float, bench: Bench) -> Row:
    old, new = bench.time(cases)
    met = all(timing.proved and timing.seconds <= seconds for timing in new)
    return Row(work, summary(old), summary(new), f"proved in {seconds:g} s", met)


def harmless_demands(bench: Bench) -> Iterator[Row]:
    """The demands are drawn from an optimal solution that another seed found."""
    rng = np.random.default_rng(0)
    cases, allowed = [], []
    for x, y in bench.skewed():
        solution = list(rflcs.solve(x, y, seed=1).subsequence or ())
        plain = bench.this.time(limited(x, y))
        for keyword, count in (
            ("required", 1),
            ("required", 10),
            ("containing", 3),
            ("containing", 10),
        ):
            places = sorted(rng.choice(len(solution), count, replace=False))
            cases.append(limited(x, y, **{keyword: [solution[place] for place in places]}))
            allowed.append(5 * plain.seconds + 0.1)
    old, new = bench.time(cases)
    share = max(timing.seconds / seconds for timing, seconds in zip(new, allowed, strict=True))
    yield Row(
        "text and Zipf, with demands that leave the optimum",
        summary(old),
        f"{summary(new)}; at most {share:.0%} of the target",
        "5 times the plain problem, plus 0.1 s",
        share <= 1 and all(timing.proved for timing in new),
    )


def costly_demands(bench: Bench) -> Iterator[Row]:
    cases = []
    for x, y in bench.skewed():
        cases.append(limited(x, y, **_lowering(x, y, "required")))
        cases.append(limited(x, y, **_lowering(x, y, "containing")))
    yield proved_within("text and Zipf, with demands that lower the optimum", cases, 2, bench)
    twice = [limited(x, y, at_most=2) for x, y in bench.skewed()]
    yield proved_within("text and Zipf, `at_most=2`", twice, 2, bench)


def _lowering(x: Any, y: Any, keyword: str) -> dict[str, Any]:
    """Demands that can be met, but not by a longest RFLCS: the first such of a seeded series.

    They are drawn from the rarer half of the symbols, and grow in number. Where every set of
    symbols fits, as it does if the RFLCS has them all, the demand is the pattern instead.
    """
    plain = rflcs.solve(x, y).length
    shared = sorted(set(x) & set(y))
    if plain == len(shared):
        keyword = "containing"
    counts = Counter(x) + Counter(y)
    rare = sorted(shared, key=counts.__getitem__)[: len(shared) // 2]
    rng = np.random.default_rng(len(keyword))
    for attempt in range(1000):
        places = rng.permutation(len(rare))[: 2 + attempt // 10]
        demands: dict[str, Any] = {keyword: [rare[place] for place in places]}
        result = rflcs.solve(x, y, time_limit=TIME_LIMIT, **demands)
        if result.length > 0 and result.length < plain:
            return demands
    raise RuntimeError("no demand lowers the optimum")


def strands(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    cases = [limited(x, y, strands=rng.choice([1, -1], (2, len(x)))) for x, y in zipf_pairs()]
    yield proved_within("Zipf, with random strands", cases, 0.5, bench)


def few_symbols(bench: Bench) -> Iterator[Row]:
    x, y = (line.split() for line in FEW_SYMBOLS.read_text().splitlines())
    cases = [limited(x, y, at_most=2, seed=seed) for seed in SEEDS]
    yield proved_within("180 symbols over an alphabet of 10, `at_most=2`", cases, 0.05, bench)


def reversals(bench: Bench) -> Iterator[Row]:
    texts = bench.texts()
    plain = [rflcs.solve(x, y).length for x, y in texts]

    def gains(timings: Sequence[Timing]) -> list[int]:
        return [timing.length - length for timing, length in zip(timings, plain, strict=True)]

    def described(timings: Sequence[Timing]) -> str:
        over_plain = ", ".join(f"{gain:+}" for gain in gains(timings))
        return f"{over_plain} on the plain optimum, in {timings[-1].megabytes:,.0f} MB"

    for seconds in (AT_ONCE, TIME_LIMIT):
        old, new = bench.time([limited(x, y, reversals=1, time_limit=seconds) for x, y in texts])
        work = f"text with a reversal, for up to {seconds:g} s"
        yield Row(work, described(old), described(new), "at least +0", min(gains(new)) >= 0)


def hard(bench: Bench) -> Iterator[Row]:
    for n, alphabet in HARD:
        instances = [uniform(n, alphabet, seed=seed) for seed in range(5)]
        old, new = bench.time([Case(each.x, each.y, {}) for each in instances])
        speed = total_seconds(old) / total_seconds(new)
        yield Row(
            f"uniform, n = {n:,}, alphabet {alphabet}, beside {bench.arguments.fastest_tree}",
            f"{total_seconds(old):.1f} s",
            f"{total_seconds(new):.1f} s; {speed:.2f} times the speed",
            "1.2 times",
            speed >= 1.2,
        )


def million(bench: Bench) -> Iterator[Row]:
    instances = [related(1_000_000, 500_000, seed=seed) for seed in SEEDS]
    cases = [Case(each.x, each.y, {}) for each in instances]
    yield proved_within("a million related genes", cases, 5, bench)


def published(bench: Bench) -> Iterator[Row]:
    folder = bench.arguments.instances
    if folder is None:
        return
    proofs = pd.read_csv(PUBLISHED, comment="#").query("proved")
    instances = [rflcs.read_instance(folder / file) for file in proofs["file"]]
    old, new = bench.time([Case(symbols_of(each.x), symbols_of(each.y), {}) for each in instances])

    def speed(timings: Sequence[Timing]) -> float:
        return proofs["seconds"].sum() / total_seconds(timings)

    def described(timings: Sequence[Timing]) -> str:
        return f"{total_seconds(timings):.1f} s; {speed(timings):,.0f} times the published speed"

    work = f"the {len(proofs):,} public instances with a published proof"
    yield Row(work, described(old), described(new), "1,000 times", speed(new) >= 1000)


PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    part.__name__: part
    for part in (
        harmless_demands,
        costly_demands,
        strands,
        few_symbols,
        reversals,
        hard,
        million,
        published,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", default="0f9ab7e", help="default: %(default)s")
    parser.add_argument(
        "--fastest-tree", default="ce64b00", help="the release for `hard` (default: %(default)s)"
    )
    parser.add_argument("--instances", type=Path, help="RFLCS_instances/, for `published`")
    parser.add_argument(
        "--texts", type=Path, default=DEBIAN_LICENCES, help="Debian's licence files"
    )
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    print("| work | release | this checkout | target | met |\n| --- | --- | --- | --- | --- |")
    with solvers_of(arguments.release) as latest, solvers_of(arguments.fastest_tree) as earlier:
        for name in arguments.parts:
            # Fresh processes, so that a row's memory is its own.
            with (
                Solver(earlier if name == "hard" else latest) as release,
                Solver(THIS_CHECKOUT) as this,
            ):
                for row in PARTS[name](Bench(release, this, arguments)):
                    met = "yes" if row.met else "no"
                    print(
                        f"| {row.work} | {row.release} | {row.this} | {row.target} | {met} |",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
