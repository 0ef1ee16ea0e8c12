"""Made-up runs, as a data frame for the plotting layer and as a record for the report."""

import pandas as pd

from rflcs_experiments.record.experiment import Entry, Experiment, Point
from rflcs_experiments.record.history import FILE_NAME, encode_line
from rflcs_plots.runs import prepare

LIMIT = 10.0


def run(solver="a", n=100, alphabet=50, number=0, **fields):
    """One row of `Record.runs`: an exact solver's proved optimum, unless `fields` say otherwise."""
    length = fields.get("length", 20)
    return {
        "experiment": "e",
        "n": n,
        "alphabet": alphabet,
        "run": number,
        "instance": f"{n}/{alphabet}/{number}",
        "source": "",
        "solver": solver,
        "algorithm": solver,
        "problem": "rflcs",
        "exact": True,
        "status": "optimal",
        "length": length,
        "upper_bound": length,
        "seconds": 1.0,
        "time_limit": LIMIT,
        "error": "",
        "code_version": "v1",
    } | fields


def heuristic(*place, **fields):
    return run(*place, **{"exact": False, "status": "feasible", "upper_bound": 50} | fields)


def stopped(*place, **fields):
    return run(*place, **{"status": "time_limit", "seconds": LIMIT + 0.3} | fields)


def lost(status, *place, **fields):
    return run(*place, **{"status": status, "length": None, "seconds": None} | fields)


def frame(*rows):
    return prepare(pd.DataFrame(rows))


def write_record(folder, rows, **configs):
    """Store the rows as runs.jsonl. `configs` gives keys of the experiments, by name."""
    folder.mkdir(exist_ok=True)
    lines = [{"format": 1, "session": {"machine": {"cpu": "Abacus"}}}]
    for name in dict.fromkeys(row["experiment"] for row in rows):
        own = [row for row in rows if row["experiment"] == name]
        lines.append({"experiment": _experiment(name, own, configs.get(name, {})).stored()})
        lines += map(_line, own)
    (folder / FILE_NAME).write_bytes(b"".join(map(encode_line, lines)))
    return folder


def _experiment(name, rows, keys):
    sizes = list(dict.fromkeys((row["n"], row["alphabet"]) for row in rows))
    points = [Point(key=f"{n}/{alphabet}", n=n, alphabet=alphabet) for n, alphabet in sizes]
    solvers = [
        Entry(
            label=label,
            key=label,
            options={},
            points=list(range(len(points))),
            **{key: row[key] for key in ("algorithm", "problem", "exact", "time_limit")},
        )
        for label, row in {row["solver"]: row for row in rows}.items()
    ]
    usual = {
        "title": name,
        "profile": "standard",
        "runs": 1 + max(row["run"] for row in rows),
        "seed": 0,
        "time_limit": LIMIT,
        "planned_runs": len(rows),
        "figures": [],
        "tables": [],
    }
    return Experiment(name=name, points=points, solvers=solvers, **usual | keys)


def _line(row):
    return {
        **{key: row[key] for key in ("solver", "run", "instance", "status", "length", "seconds")},
        "point": f"{row['n']}/{row['alphabet']}",
        "seed": 0,
        "bound": row["upper_bound"],
        "limit": row["time_limit"],
        "error": row["error"],
        "code": row["code_version"],
        "stats": {key: row[key] for key in row.keys() - run().keys()},
    }
