"""`lcs` against RapidFuzz's `LCSseq.editops`, and its memory on a million symbols of DNA.

Both get the same two uniform strings and both return an alignment. Our time is the whole call of
`rflcs.solve`, encoding and verification included. Each time is the best of the repeats.
"""

import argparse
import time
from collections.abc import Callable
from typing import TypeVar

from rapidfuzz.distance import LCSseq

import rflcs
from measuring import as_text, measure_in_new_process, verdict
from rflcs.generate import uniform

SPEED_TARGETS = {4: 1.5, 256: 1.5, 50_000: 50.0}  # by alphabet, at n = 100,000
MEMORY_TARGET_MB = 200

Answer = TypeVar("Answer")


def best_time(call: Callable[[], Answer], repeats: int) -> tuple[float, Answer]:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - started)
    return min(times), answer


def speed_row(n: int, alphabet: int, target: float, repeats: int) -> str:
    instance = uniform(n, alphabet)
    x, y = as_text(instance.x), as_text(instance.y)
    ours, result = best_time(lambda: rflcs.solve(x, y, "lcs"), repeats)
    theirs, edits = best_time(lambda: LCSseq.editops(x, y), repeats)
    if len(edits) != 2 * (n - result.length):
        raise SystemExit(f"the two lengths differ at alphabet {alphabet}")
    return (
        f"| {n:,} | {alphabet:,} | {result.length:,} | {ours:.4f} | {theirs:.3f} "
        f"| {theirs / ours:.1f} | {target:g} | {verdict(theirs / ours >= target)} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=100_000, help="length for the speed ratios")
    parser.add_argument("--dna", type=int, default=1_000_000, help="length for the memory target")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    dna = measure_in_new_process("lcs", arguments.dna, 4, text=True)
    extra = dna.peak_mb - dna.idle_mb
    print("| DNA symbols | length | seconds | idle MB | peak MB above idle | target | verdict |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: | --- |")
    print(
        f"| {arguments.dna:,} | {dna.length:,} | {dna.seconds:.2f} | {dna.idle_mb:.0f} "
        f"| {extra:.0f} | {MEMORY_TARGET_MB} | {verdict(extra < MEMORY_TARGET_MB)} |\n"
    )

    rflcs.warm_up("lcs")
    print("| n | alphabet | length | `lcs` s | RapidFuzz s | times faster | target | verdict |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: | ---: | --- |")
    for alphabet, target in SPEED_TARGETS.items():
        print(speed_row(arguments.n, alphabet, target, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
