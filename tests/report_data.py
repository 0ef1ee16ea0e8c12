"""Made-up runs, as a data frame for the plotting layer and as a record for the report."""

import pandas as pd

from rflcs_experiments.record.experiment import Entry, Experiment, Point, with_settings
from rflcs_experiments.record.history import FILE_NAME, encode_line
from rflcs_plots.runs import prepare

LIMIT = 10.0
STORED = ("machine", "trace", "matches")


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


def write_record(folder, rows, format=2, **configs):
    """Store the rows as runs.jsonl. `configs` gives keys of the experiments, by name.

    A row may also have the fields `STORED`, a solver's `key` and `options`, and a file's
    `published` values.
    """
    folder.mkdir(exist_ok=True)
    lines = [{"format": format, "session": {"machine": {"cpu": "Abacus"}}}]
    for name in dict.fromkeys(row["experiment"] for row in rows):
        own = [row for row in rows if row["experiment"] == name]
        lines.append({"experiment": _experiment(name, own, configs.get(name, {})).stored()})
        lines += map(_line, own)
    (folder / FILE_NAME).write_bytes(b"".join(map(encode_line, lines)))
    return folder


def _experiment(name, rows, keys):
    points = [
        Point(
            key=key,
            source=row["source"] or None,
            **{field: row.get(field) for field in ("n", "alphabet", "published")},
        )
        for key, row in {_point_key(row): row for row in rows}.items()
    ]
    solvers = [
        Entry(
            label=label,
            key=_solver_key(row),
            options=row.get("options", {}),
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


def _point_key(row):
    return row["source"] or f"{row.get('generator', 'uniform')}/{row['n']}/{row['alphabet']}"


def _solver_key(row):
    return row.get("key") or with_settings(row["solver"], row.get("options", {}))


def _line(row):
    statistics = row.keys() - run().keys() - {*STORED, "key", "options", "published", "generator"}
    return {
        **{
            key: row[key]
            for key in ("run", "instance", "status", "length", "seconds", *STORED)
            if row.get(key) is not None
        },
        "solver": _solver_key(row),
        "point": _point_key(row),
        "seed": 0,
        "bound": row["upper_bound"],
        "limit": row["time_limit"],
        "error": row["error"],
        "code": row["code_version"],
        "stats": {key: row[key] for key in statistics},
    }
