# `make run` opens the dashboard and `make test` runs the tests. Each first makes .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Python caches only the modules that are imported, which is quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint dev kernels

run: $(VENV)/.installed
	$(BIN)/outageflow app $(ARGS)

test: kernels
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

# Compiled first, or each test process would compile them for itself.
kernels: dev
	$(BIN)/python -c "from solver.algorithms import compile_kernels; compile_kernels(print)"

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

dev: $(VENV)/.installed-dev

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('outageflow needs Python 3.11 or newer')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --no-compile --editable ".[dev,dask]"
	touch $@ $(VENV)/.installed
