"""The time of `rflcs report` on a sweep of 1,200 runs, start-up included.

python benchmarks/report.py [--repeats 5]
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rflcs_experiments.record.history import FILE_NAME

_COMMAND = (
    sys.executable,
    "-c",
    "from rflcs_experiments.cli import main; raise SystemExit(main())",
)
_SWEEP = (
    "sweep --n 64..1024x2 --alphabet n/8,n/4,n/2,n --runs 10 --no-report "
    "--solvers lcs-rr,rr-lcs,rr-lcs-1,greedy,greedy-diagonal,match-bound"
)
# What any report needs, however little it shows.
_LIBRARIES = "import pandas, matplotlib.figure, matplotlib.backends.backend_pdf, scipy.special"


def _seconds(*command: str) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--record", type=Path, help="a folder of results, in place of the sweep")
    arguments = parser.parse_args()
    anew = []
    again = []
    libraries = []
    with tempfile.TemporaryDirectory() as temporary:
        record = arguments.record or Path(temporary, "sweep")
        if not arguments.record:
            _seconds(*_COMMAND, *_SWEEP.split(), "--out", str(record))
        for repeat in range(arguments.repeats):
            folder = Path(temporary, str(repeat))
            folder.mkdir()
            shutil.copy(record / FILE_NAME, folder)
            anew.append(_seconds(*_COMMAND, "report", str(folder)))
            again.append(_seconds(*_COMMAND, "report", str(folder)))
            libraries.append(_seconds(sys.executable, "-c", _LIBRARIES))

    print("| measure | median | over the import of the libraries |\n| --- | --- | --- |")
    for measure, times in {"drawing the report": anew, "refreshing it": again}.items():
        median = statistics.median(times)
        print(f"| {measure} | {median:.1f} s | {median / statistics.median(libraries):.1f}× |")


if __name__ == "__main__":
    main()
