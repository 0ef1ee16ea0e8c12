"""What it costs to write a certificate, and to check it, against a solve without one.

python benchmarks/certificates.py [FILE ...] [--repeats N]

Without files it takes generated instances. Each time is the least CPU time of the repeats.
"""

import argparse
import math
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import rflcs
from rflcs import check
from rflcs.budget import describe_bytes
from rflcs.generate import uniform, zipf
from rflcs.instance import Instance


def generated() -> dict[str, Instance]:
    sizes = [(512, 256), (512, 64), (1024, 128), (4096, 1024), (100_000, 100_000)]
    instances = {f"uniform, n = {n:,}, alphabet {k:,}": uniform(n, k) for n, k in sizes}
    return instances | {"Zipf, n = 10,000, alphabet 5,000": zipf(10_000, 5000)}


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def measure(instance: Instance, path: Path, repeats: int) -> str:
    x, y = instance.x, instance.y
    solving = writing = checking = math.inf
    for _ in range(repeats):
        solving = min(solving, cpu_seconds(lambda: rflcs.solve(x, y)))
        writing = min(writing, cpu_seconds(lambda: rflcs.solve(x, y, certificate=path)))
        checking = min(checking, cpu_seconds(lambda: check(x, y, path)))
    size = describe_bytes(path.stat().st_size)
    return f"{solving:.3f} | {writing / solving:.2f} | {checking / solving:.2f} | {size}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    instances = {file.name: rflcs.read_instance(file) for file in arguments.files} or generated()
    print("| instance | solve, seconds | with a certificate, ratio | check, ratio | size |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.gz")
        rflcs.warm_up("auto")
        measure(uniform(400, 60), path, 1)  # compiles the checker
        for name, instance in instances.items():
            print(f"| {name} | {measure(instance, path, arguments.repeats)} |", flush=True)


if __name__ == "__main__":
    main()
