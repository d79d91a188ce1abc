# `make run` opens the dashboard and `make test` runs the tests. Each first makes .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint dev

run: $(VENV)/.installed
	$(BIN)/outageflow app $(ARGS)

# The kernels are compiled first, or each test process would compile them for itself.
test: dev
	$(BIN)/python -c "from solver.algorithms import compile_kernels; compile_kernels(print)"
	$(BIN)/python -m pytest -n 2 $(ARGS)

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
	$(BIN)/python -m pip install --editable ".[dev,dask]"
	touch $@ $(VENV)/.installed
