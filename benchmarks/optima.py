"""Writes optima.csv from the record of `rflcs run public-benchmark`, and checks each new proof.

A proof that has no published counterpart is made again and piped into `rflcs check`, so that no
certificate is stored. The file is saved after each check, and the same command resumes.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd

import rflcs_experiments as rx

RFLCS = str(Path(sys.executable).with_name("rflcs"))


def accepted(instance: Path, optimum: int) -> bool:
    flags = [str(instance), "--certificate", "-"]
    with subprocess.Popen(
        [RFLCS, "solve", *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as solving:
        check = subprocess.run(
            [RFLCS, "check", *flags], stdin=solving.stdout, stdout=subprocess.PIPE, text=True
        )
    print(f"{instance.name}: {check.stdout.strip()}", flush=True)
    return check.returncode == 0 and check.stdout.strip() == f"proved: the optimum is {optimum}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the --out folder of the run")
    parser.add_argument("instances", type=Path, help="the folder RFLCS_instances")
    arguments = parser.parse_args()

    runs = rx.load(arguments.results).detailed.set_index("file").sort_values("seconds")
    proved = runs["status"] == "optimal"
    optima = pd.DataFrame(
        {"optimum": runs["length"].where(proved).astype("Int64"), "checked": False}
    )
    witnesses = runs["matches"].dropna()
    optima["witness"] = witnesses.map(lambda pairs: json.dumps(pairs, separators=(",", ":")))
    path = arguments.results / "optima.csv"
    if path.exists():
        before = pd.read_csv(path, index_col="file").query("checked")["optimum"]
        optima["checked"] = optima["optimum"].eq(before.reindex(optima.index)).fillna(False)

    def save() -> None:
        draft = path.with_suffix(".draft")
        optima.sort_index().to_csv(draft, lineterminator="\n")
        draft.replace(path)

    save()
    new = proved & (runs["published_length"] != runs["published_bound"])
    for file, optimum in optima["optimum"][new & ~optima["checked"]].items():
        optima.loc[str(file), "checked"] = accepted(arguments.instances / str(file), optimum)
        save()
    print(f"{proved.sum():,} of {len(runs):,} proved")
    print(f"{optima['checked'].sum()} of {new.sum()} new proofs checked")
    return 0 if optima["checked"][new].all() else 1


if __name__ == "__main__":
    sys.exit(main())
