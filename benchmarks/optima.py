"""Writes optima.csv from the record of `public-benchmark` or `filled-benchmark`, and checks it.

Each instance is solved again with a certificate, which `rflcs check` must accept. Certificates are
temporary files, which grow with the search. The same command resumes.
"""

import argparse
import io
import json
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

import rflcs_experiments as rx
from rflcs_experiments import cli


def output_of(*words: str) -> str:
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
        cli.main(words)
    return output.getvalue().strip()


def verdict(instances: Path, file: str) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        flags = (str(instances / file), "--certificate", f"{folder}/proof.gz")
        output_of("solve", *flags)
        return file, output_of("check", *flags)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the --out folder of the run")
    parser.add_argument("instances", type=Path, help="the folder in which the files' names start")
    parser.add_argument("--jobs", type=int, default=-1, help="default: one for each core")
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
    pending = optima.index[proved & ~optima["checked"]]
    parallel = Parallel(arguments.jobs, return_as="generator_unordered", batch_size=1)
    for file, said in parallel(delayed(verdict)(arguments.instances, file) for file in pending):
        print(f"{file}: {said}", flush=True)
        optima.loc[file, "checked"] = said == f"proved: the optimum is {optima['optimum'][file]}"
        save()
    print(f"of {len(runs):,}, {proved.sum():,} are proved and {optima['checked'].sum():,} checked")
    return 0 if optima["checked"].all() else 1


if __name__ == "__main__":
    sys.exit(main())
