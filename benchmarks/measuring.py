"""What the benchmarks share: one solve in a fresh process, with its time and memory."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np
import psutil

import rflcs
from rflcs.generate import uniform
from rflcs.instance import Symbols
from rflcs.memory import MEGABYTE

RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


class Measurement(NamedTuple):
    length: int
    seconds: float  # of the whole call, encoding and verification included
    peak_mb: float  # of the whole process
    idle_mb: float  # with the kernels loaded, before the instance exists


def as_text(symbols: Symbols) -> str:
    """Integers as characters, from "A" on and past the surrogates."""
    codes = (np.asarray(symbols) + ord("A")).tolist()
    return "".join(chr(code if code < 0xD800 else code + 0x800) for code in codes)


def measure_in_new_process(
    solver: str, n: int, alphabet: int, *, text: bool = False
) -> Measurement:
    """A child's peak starts at its parent's, so call this before allocating much."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        # Compiling takes memory too, so it gets a process of its own.
        pool.submit(rflcs.warm_up, solver).result()
        return pool.submit(_measure, solver, n, alphabet, text).result()


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def _measure(solver: str, n: int, alphabet: int, text: bool) -> Measurement:
    rflcs.warm_up(solver)
    idle = psutil.Process().memory_info().rss
    instance = uniform(n, alphabet)
    x, y = (as_text(instance.x), as_text(instance.y)) if text else (instance.x, instance.y)
    started = time.perf_counter()
    result = rflcs.solve(x, y, solver)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RUSAGE_UNIT
    return Measurement(result.length, seconds, peak / MEGABYTE, idle / MEGABYTE)
