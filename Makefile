PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup reproduce durations test lint docs

setup: .venv/.installed

reproduce: setup
	$(BIN)/rflcs run --profile quick --out results/quick

# Fit the model behind --dry-run and the progress bar to the committed runs.
durations: setup
	$(BIN)/python -m rflcs_experiments.planning.durations $(dir $(wildcard results/thesis/runs.jsonl results/benchmark/runs.jsonl))

test: setup .venv/.development lint
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.development
	$(BIN)/mkdocs build

# swiglpk has no wheel for a later Python, and pip would fail to compile it.
.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info[:2] <= (3, 14) or sys.exit("rflcs needs Python 3.11 to 3.14, and this is %d.%d: try make PYTHON=python3.12" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.development: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[dev,dask,docs,scip,tuning]'
	touch $@
