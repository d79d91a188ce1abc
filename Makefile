# `make run` opens the dashboard and `make test` runs the tests. Each first makes .venv, with the
# versions in requirements-lock.txt. On Windows, run-windows.bat does the job of `make run`.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST ?= .venv-oldest
export WINE_HOME ?= .venv-wine
WINE_VENV_PYTHON := PYTHONPATH="Z:$(CURDIR)" .ci/wine $(WINE_HOME)/venv/Scripts/python.exe

LOCK := requirements-lock.txt
# The variables reach the pip that fetches the build tools, which the option --constraint does not.
LOCKED := PIP_CONSTRAINT=$(LOCK) PIP_BUILD_CONSTRAINT=$(LOCK)

# These start browsers, servers, workers, clusters or commands, or compile kernels afresh.
SLOW_TESTS := tests/browser tests/solver/cli/test_app.py tests/solver/cli/test_bench.py \
	tests/solver/runs/test_dispatcher.py tests/solver/studies/test_runner.py \
	tests/solver/studies/test_saved.py tests/solver/test_internals.py tests/test_docs.py \
	tests/solver/studies/test_cluster.py tests/solver/jit/test_cache.py

# Python caches only the modules that are imported, which is quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-oldest test-wine lint lint-js lock dev kernels

run: $(VENV)/.installed
	$(BIN)/outageflow app $(ARGS)

test: kernels
	$(BIN)/python -m pytest -n 2 --dist worksteal $(addprefix --ignore=,$(SLOW_TESTS)) $(ARGS)

test-slow: kernels
	$(BIN)/python -m pytest -n 2 --dist worksteal $(SLOW_TESTS) $(ARGS)

# A sample of the tests (see .ci/oldest_sample.py), on the lower bounds in requirements.txt. It has
# a kernel cache of its own, as two versions of Numba would overwrite each other's.
test-oldest: $(OLDEST)/.installed-oldest
	NUMBA_CACHE_DIR=$(abspath $(OLDEST))/kernels PYTHONPATH=.ci $(OLDEST)/bin/python -m pytest \
		-p oldest_sample -n 2 --dist worksteal $(ARGS)

# The whole suite on Windows Python, under Wine. It is too slow for .ci/run.
test-wine: $(WINE_HOME)/.installed
	$(WINE_VENV_PYTHON) -c "from solver.algorithms import compile_kernels; compile_kernels(print)"
	$(WINE_VENV_PYTHON) -u -m pytest $(ARGS)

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

# Brings the lock into line with requirements.txt and pyproject.toml, changing as little as it can.
# `make lock ARGS=--upgrade` takes the newest versions that they allow. Run .ci/run afterwards.
lock:
	$(PYTHON) -m venv .venv-uv
	.venv-uv/bin/python -m pip install --quiet uv
	.venv-uv/bin/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--quiet --no-cache --no-annotate --custom-compile-command "make lock" \
		--output-file $(LOCK) $(ARGS)

dev: $(VENV)/.installed-dev

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('outageflow needs Python 3.11 or newer')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.txt $(LOCK) | $(BIN)/python
	$(LOCKED) $(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml requirements.txt $(LOCK) | $(BIN)/python
	$(LOCKED) $(BIN)/python -m pip install --no-compile --editable ".[dev,dask]"
	touch $@ $(VENV)/.installed

# Exactly the lower bounds, which have wheels for Python 3.11 and 3.12 only. The test tools are locked.
$(OLDEST)/.installed-oldest: requirements.txt $(LOCK)
	$(PYTHON) -m venv $(OLDEST)
	sed 's/^\([a-z]*\)>=/\1==/' requirements.txt > $(OLDEST)/requirements.txt
	grep -E '^(hypothesis|psutil|pytest|pytest-xdist)==' $(LOCK) >> $(OLDEST)/requirements.txt
	$(OLDEST)/bin/python -m pip install --no-compile --only-binary :all: \
		--requirement $(OLDEST)/requirements.txt
	touch $@

$(WINE_HOME)/.installed: $(LOCK)
	.ci/wine python -m venv $(WINE_HOME)/venv
	$(WINE_VENV_PYTHON) -m pip install --no-compile --only-binary :all: --requirement $(LOCK)
	touch $@
