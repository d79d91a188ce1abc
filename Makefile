# `make run` opens the dashboard and `make test` runs the tests. Each first makes .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST ?= .venv-oldest
# Between them, these use every library in requirements.txt, and every kernel.
OLDEST_TESTS := tests/solver/backends tests/solver/flow/test_evaluator.py tests/solver/formats \
	tests/solver/exports tests/solver/jit tests/solver/cli/test_app.py tests/solver/cli/test_solve.py \
	tests/pages/test_app.py tests/pages/test_stockpiles.py tests/pages/shared
# These start browsers and clusters, or compile kernels afresh.
SLOW_TESTS := tests/browser tests/solver/studies/test_cluster.py tests/solver/jit/test_cache.py

# Python caches only the modules that are imported, which is quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-oldest lint lint-js dev kernels

run: $(VENV)/.installed
	$(BIN)/outageflow app $(ARGS)

test: kernels
	$(BIN)/python -m pytest -n 2 --dist worksteal $(addprefix --ignore=,$(SLOW_TESTS)) $(ARGS)

test-slow: kernels
	$(BIN)/python -m pytest -n 2 --dist worksteal $(SLOW_TESTS) $(ARGS)

# With a cache of its own, as two versions of Numba would overwrite each other's.
test-oldest: $(OLDEST)/.installed-oldest
	NUMBA_CACHE_DIR=$(abspath $(OLDEST))/kernels $(OLDEST)/bin/python -m pytest \
		-n 2 --dist worksteal $(OLDEST_TESTS) $(ARGS)

# Compiled first, or each test process would compile them for itself.
kernels: dev
	$(BIN)/python -c "from solver.algorithms import compile_kernels; compile_kernels(print)"

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The only target that needs Node.
lint-js: node_modules/.package-lock.json
	npm run --silent lint

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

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

# Exactly the lower bounds. They have wheels for Python 3.11 and 3.12 only.
$(OLDEST)/.installed-oldest: requirements.txt
	$(PYTHON) -m venv $(OLDEST)
	sed 's/>=/==/' requirements.txt > $(OLDEST)/requirements.txt
	$(OLDEST)/bin/python -m pip install --no-compile --only-binary :all: \
		--requirement $(OLDEST)/requirements.txt hypothesis psutil pytest pytest-xdist
	touch $@
