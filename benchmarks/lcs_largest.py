"""Each LCS solver of the dissertation at the largest size of its table in C.11 (alphabet n/2).

Targets: no more than the printed time, and 2 GB for the whole process. Each run has a process
of its own, and its length is checked against `lcs`. The printed times are means of 10 runs on a
2.83 GHz Xeon E5440; ours is one call of `rflcs.solve`.
"""

import argparse

from measuring import measure_in_new_process, verdict

MEMORY_TARGET_MB = 2048


def largest_published() -> dict[str, tuple[int, int, float]]:
    """Each solver's n, alphabet and seconds."""
    # Imported here to keep pandas out of the measured processes, which import this module.
    from rflcs_experiments.thesis import published_values

    rows = published_values("C.11/half").sort_values("n").to_dict("records")
    return {row["series"]: (int(row["n"]), int(row["alphabet"]), row["value"]) for row in rows}


def main() -> None:
    largest = largest_published()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help=f"default: all of {', '.join(largest)}")
    chosen = parser.parse_args().solvers or list(largest)
    if unknown := [solver for solver in chosen if solver not in largest]:
        parser.error(f"C.11 has no table for {', '.join(unknown)}")
    print("| solver | n | length | seconds | printed | time target | peak MB | 2 GB target |")
    print("| --- | ---: | ---: | ---: | ---: | --- | ---: | --- |")
    optimum: dict[int, int] = {}
    for solver in chosen:
        n, alphabet, printed = largest[solver]
        run = measure_in_new_process(solver, n, alphabet)
        if n not in optimum:
            optimum[n] = measure_in_new_process("lcs", n, alphabet).length
        if run.length != optimum[n]:
            raise SystemExit(f"{solver} found {run.length} at n = {n}, but lcs {optimum[n]}")
        print(
            f"| `{solver}` | {n:,} | {run.length:,} | {run.seconds:.3f} | {printed:.3f} "
            f"| {verdict(run.seconds <= printed)} "
            f"| {run.peak_mb:,.0f} | {verdict(run.peak_mb <= MEMORY_TARGET_MB)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
