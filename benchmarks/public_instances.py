"""The fast solvers on the public RFLCS instances, beside the published results.

PUBLISHED is a CSV file with the columns file, best, upper_bound, proved and seconds; each file is
relative to FOLDER. Every suite writes a CSV file to --out, and the summary covers all found there.
"""

import argparse
import json
import resource
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

import rflcs
from measuring import RUSAGE_UNIT
from public_summary import summary
from rflcs.memory import MEGABYTE


class Suite(NamedTuple):
    chooses: Callable[[pd.DataFrame], "pd.Series[bool]"]
    options: dict[str, Any]


def named(pattern: str) -> Callable[[pd.DataFrame], "pd.Series[bool]"]:
    return lambda published: published["file"].str.contains(pattern)


SUITES = {
    "proved": Suite(
        lambda published: published["proved"] & named("^set")(published),
        {"solver": "lagrangian", "time_limit": 600},
    ),
    "dense": Suite(named("^dense/"), {"solver": "lagrangian", "time_limit": 60}),
    "dense-2-threads": Suite(
        named("^dense/"), {"solver": "lagrangian", "time_limit": 60, "threads": 2}
    ),
    "open": Suite(named("/1024_n-div-8"), {"solver": "lagrangian", "time_limit": 600}),
    "open-2-threads": Suite(
        named("/1024_n-div-8"), {"solver": "lagrangian", "time_limit": 600, "threads": 2}
    ),
    "heuristic": Suite(
        named("/(?:2048|4096)_n-div-8"), {"solver": "two-way-search", "time_limit": 30}
    ),
}


def measure(instance: rflcs.Instance, options: dict[str, Any]) -> dict[str, Any]:
    result = rflcs.solve(instance.x, instance.y, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RUSAGE_UNIT
    return {
        "length": result.length,
        "upper_bound": result.upper_bound,
        "seconds": round(result.seconds, 5),
        "nodes": result.stats.get("nodes", 0),
        "peak_mb": round(peak / MEGABYTE),
        "witness": json.dumps(result.matches.tolist(), separators=(",", ":")),
    }


def run_suite(name: str, folder: Path, published: pd.DataFrame) -> pd.DataFrame:
    theirs = published[SUITES[name].chooses(published)].set_index("file")
    theirs = theirs[["best", "upper_bound", "proved", "seconds"]].add_prefix("published_")
    rows = [
        measure(rflcs.read_instance(folder / file), SUITES[name].options)
        for file in tqdm(theirs.index, name, disable=None)
    ]
    table = theirs.join(pd.DataFrame(rows, theirs.index))
    table.loc[table["length"] <= table["published_best"], "witness"] = ""
    return table


def run_genomes(folder: Path) -> pd.DataFrame:
    pairs = {path.parent.name: sorted(path.parent.glob("*.dcj")) for path in folder.glob("*/*.dcj")}
    rows = {name: measure(rflcs.read_instance(*pairs[name]), {}) for name in sorted(pairs)}
    return pd.DataFrame.from_dict(rows, "index").drop(columns="witness").rename_axis("file")


def yardstick_seconds(command: str, files: list[Path]) -> list[float]:
    lines = subprocess.check_output([*shlex.split(command), *files], text=True).splitlines()
    return [json.loads(line)["seconds"] for line in lines]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("published", type=Path)
    parser.add_argument("--suites", nargs="*", choices=list(SUITES), default=list(SUITES))
    parser.add_argument("--genomes", type=Path, help="a folder of folders with two .dcj files each")
    parser.add_argument(
        "--yardstick",
        metavar="COMMAND",
        help="another solver to time on the proved suite: takes the files, and prints for each a "
        "line of JSON with its seconds",
    )
    parser.add_argument("--out", type=Path, default=Path("results/public-instances"))
    arguments = parser.parse_args()

    published = pd.read_csv(arguments.published)
    arguments.out.mkdir(parents=True, exist_ok=True)
    rflcs.warm_up("auto")
    if arguments.genomes:
        run_genomes(arguments.genomes).to_csv(arguments.out / "genomes.csv")
    for name in arguments.suites:
        table = run_suite(name, arguments.folder, published)
        if name == "proved" and arguments.yardstick:
            files = [arguments.folder / file for file in table.index]
            table["yardstick_seconds"] = yardstick_seconds(arguments.yardstick, files)
        table.to_csv(arguments.out / f"{name}.csv")
    text, consistent = summary(arguments.out, list(SUITES))
    (arguments.out / "README.md").write_text(text, encoding="utf-8")
    print(text)
    return 0 if consistent else 1


if __name__ == "__main__":
    sys.exit(main())
