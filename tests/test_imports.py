"""Imports between folders run one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

# From the bottom up. A module belongs to the longest name that it starts with.
LAYERS = [
    "rflcs.runtime",
    "rflcs",
    "rflcs.certificates.checker",
    "rflcs.structure",
    "rflcs.certificates",
    "rflcs.lcs",
    "rflcs.heuristics",
    "rflcs.enumeration",
    "rflcs.polyhedral",
    "rflcs.lagrangian",
    "rflcs.auto",
    "rflcs.formats",
    "rflcs.api",
    "rflcs.comparison",
    "rflcs.__init__",
    "rflcs_plots",
    "rflcs_experiments.garbage",
    "rflcs_experiments.thesis.published",
    "rflcs_experiments.record",
    "rflcs_experiments.runner",
    "rflcs_experiments.thesis",
    "rflcs_experiments.config",
    "rflcs_experiments.report",
    "rflcs_experiments.planning",
    "rflcs_experiments.api",
    "rflcs_experiments.cli",
    "rflcs_experiments.__init__",
]
FILES = {
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts): path
    for folder in ("solvers", "plots", "experiments")
    for path in (ROOT / folder).rglob("*.py")
}


def layer(module):
    return max((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), key=len)


def imports(module):
    """Our modules that this one imports, at its top or in a function."""
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for name in node.names:
                candidates = (f"{node.module}.{name.name}", node.module)
                yield from [found for one in candidates for found in as_file(one)][:1]
        elif isinstance(node, ast.Import):
            yield from (found for name in node.names for found in as_file(name.name))


def as_file(name):
    return [module for module in (name, f"{name}.__init__") if module in FILES]


@pytest.mark.parametrize("name", LAYERS)
def test_a_layer_imports_only_from_those_below(name):
    modules = [module for module in FILES if layer(module) == name]
    above = LAYERS[LAYERS.index(name) + 1 :]
    assert modules
    assert [(a, b) for a in modules for b in imports(a) if layer(b) in above] == []


def test_the_checker_shares_no_code_with_a_solver():
    used = {b for a in FILES if layer(a) == "rflcs.certificates.checker" for b in imports(a)}
    assert {module for module in used if layer(module) != "rflcs.certificates.checker"} == {
        "rflcs.errors",
        "rflcs.runtime.jit",
    }
