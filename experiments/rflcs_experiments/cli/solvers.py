"""`rflcs solvers`: the registry."""

import argparse
import json
from typing import Any

import rflcs


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("solvers", help="list the solvers and their options")
    parser.add_argument("--json", action="store_true", help="print a list of objects")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    solvers = rflcs.solvers()
    if arguments.json:
        fields = ("name", "problem", "exact", "options", "summary")
        print(json.dumps([{key: getattr(s, key) for key in fields} for s in solvers], indent=2))
        return 0
    width = max(len(solver.name) for solver in solvers)
    for solver in solvers:
        kind = "exact" if solver.exact else "heuristic"
        print(f"{solver.name:{width}}  {solver.problem:5}  {kind:9}  {solver.summary}")
        for name, default in solver.options.items():
            print(f"{'':{width + 22}}{name}: {json.dumps(default)}")
    return 0
