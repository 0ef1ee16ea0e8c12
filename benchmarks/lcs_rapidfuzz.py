"""`lcs` against RapidFuzz's `LCSseq.editops`, and its memory on a million symbols of DNA.

Both get the same two uniform strings and both return an alignment. Our time is the whole call of
`rflcs.solve`, encoding and verification included. Each time is the best of the repeats.
"""

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar

import numpy as np
import psutil
from rapidfuzz.distance import LCSseq

import rflcs
from checkouts import peak_bytes
from rflcs.budget import MEGABYTE
from rflcs.encoding import Symbols
from rflcs.generate import uniform

ALPHABETS = (4, 256, 50_000)

Answer = TypeVar("Answer")


def best_time(call: Callable[[], Answer], repeats: int) -> tuple[float, Answer]:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - started)
    return min(times), answer


def as_text(symbols: Symbols) -> str:
    """Integers as characters, from "A" on and past the surrogates."""
    codes = (np.asarray(symbols) + ord("A")).tolist()
    return "".join(chr(code if code < 0xD800 else code + 0x800) for code in codes)


def uniform_texts(n: int, alphabet: int) -> tuple[str, str]:
    instance = uniform(n, alphabet)
    return as_text(instance.x), as_text(instance.y)


def memory_row(n: int) -> str:
    """For a fresh process. Idle is with the kernels loaded, before the instance exists."""
    rflcs.warm_up("lcs")
    idle = psutil.Process().memory_info().rss / MEGABYTE
    x, y = uniform_texts(n, 4)
    seconds, result = best_time(lambda: rflcs.solve(x, y, "lcs"), 1)
    peak = peak_bytes() / MEGABYTE
    return f"| {n:,} | {result.length:,} | {seconds:.2f} | {idle:.0f} | {peak - idle:.0f} |"


def speed_row(n: int, alphabet: int, repeats: int) -> str:
    x, y = uniform_texts(n, alphabet)
    ours, result = best_time(lambda: rflcs.solve(x, y, "lcs"), repeats)
    theirs, edits = best_time(lambda: LCSseq.editops(x, y), repeats)
    if len(edits) != 2 * (n - result.length):
        raise SystemExit(f"the two lengths differ at alphabet {alphabet}")
    return (
        f"| {n:,} | {alphabet:,} | {result.length:,} | {ours:.4f} | {theirs:.3f} "
        f"| {theirs / ours:.1f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=100_000, help="length for the speed ratios")
    parser.add_argument("--dna", type=int, default=1_000_000, help="length for the memory")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print("| DNA symbols | length | seconds | idle MB | peak MB above idle |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        # Compiling takes memory too, so it gets a process of its own.
        pool.submit(rflcs.warm_up, "lcs").result()
        print(pool.submit(memory_row, arguments.dna).result(), end="\n\n")

    rflcs.warm_up("lcs")
    print("| n | alphabet | length | `lcs` s | RapidFuzz s | times faster |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: |")
    for alphabet in ALPHABETS:
        print(speed_row(arguments.n, alphabet, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
