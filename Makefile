PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup reproduce durations test lint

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

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("rflcs needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.development: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[dev,dask,scip,tuning]'
	touch $@
