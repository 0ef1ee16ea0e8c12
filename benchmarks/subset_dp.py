"""`subset-dp` at the largest size of each table of C.9. Target: no more than the printed memory.

Two figures are held to it, in thousands of bytes as printed. "Tables" is the most that the
solver's own arrays can take on any instance of that size; the printed figures count the same
kind of thing. "Process" is the peak resident memory of a fresh process on one uniform instance:
the interpreter, numba, the instance and its encoded copy are all in it. The largest needs 4 GB.
"""

import argparse

import numpy as np

from measuring import measure_in_new_process, verdict
from rflcs.encoding import Pair
from rflcs.enumeration.subset_dp import subset_dp_bytes
from rflcs.memory import MEGABYTE


def largest_published() -> dict[int, tuple[int, dict[str, float]]]:
    """Each alphabet's largest n, and the values printed for it."""
    # Imported here to keep pandas out of the measured processes, which import this module.
    from rflcs_experiments.thesis import published_values

    largest: dict[int, tuple[int, dict[str, float]]] = {}
    for _, table in published_values("C.9").groupby("table"):
        last = table[table["n"] == table["n"].max()]
        printed = dict(zip(last["metric"], last["value"], strict=True))
        largest[int(last["alphabet"].iloc[0])] = int(last["n"].iloc[0]), printed
    return largest


def most_table_kb(n: int, alphabet: int) -> float:
    """The worst case is an instance in which every symbol is shared."""
    sequence = np.resize(np.arange(alphabet, dtype=np.int32), n)
    return subset_dp_bytes(Pair(sequence, sequence, alphabet)) / 1000


def main() -> None:
    largest = largest_published()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--alphabets", type=int, nargs="+", choices=sorted(largest))
    alphabets = parser.parse_args().alphabets or sorted(largest)
    # All runs come first: a child's peak starts at its parent's.
    runs = [measure_in_new_process("subset-dp", largest[size][0], size) for size in alphabets]
    print(
        "| alphabet | n | length | seconds | printed | tables kB | process kB | printed | target |"
    )
    print("| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | --- |")
    for alphabet, run in zip(alphabets, runs, strict=True):
        n, printed = largest[alphabet]
        tables, process = most_table_kb(n, alphabet), run.peak_mb * MEGABYTE / 1000
        print(
            f"| {alphabet} | {n:,} | {run.length} | {run.seconds:.1f} | {printed['seconds']:.1f} "
            f"| {tables:,.0f} | {process:,.0f} | {printed['memory_kb']:,.0f} "
            f"| {verdict(max(tables, process) <= printed['memory_kb'])} |"
        )


if __name__ == "__main__":
    main()
