PYTHON ?= python3
BIN := .venv/bin
PROCESSES ?= 4
# The tests start hundreds of Python processes, and each would else compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE
# In their listed order, the tests that mostly wait for Kafka run beside those that compute.
SPREAD := --numprocesses $(PROCESSES) --dist loadfile --no-loadscope-reorder

# With COVERAGE=1 the tests are measured, in every process that they start. That makes them about twice as slow.
ifdef COVERAGE
PYTEST := COVERAGE_ROOT="$(CURDIR)" PYTHONPATH="$(CURDIR)/tests/coverage_hook" \
	sh -c 'rm -rf .coverage && exec "$$@"' - $(BIN)/coverage run -m pytest
REPORT = $(BIN)/coverage combine --quiet && $(BIN)/coverage html $(REPORTED) && $(BIN)/coverage report $(REPORTED) && \
	echo "Functions that Numba compiles are not counted, as coverage cannot see them run."
else
PYTEST := $(BIN)/pytest
endif

.PHONY: demo test test-system test-long test-cluster test-bounds test-image coverage public-surface fault-run cluster-run benchmark
.PHONY: lint lint-python lint-scripts format setup

demo: setup
	$(BIN)/paretoshop demo

# TESTS narrows a run to some files, and MARKS selects by the markers in pyproject.toml.
MARKS := not system
test: .venv/.dev
	$(PYTEST) $(SPREAD) -m "$(MARKS)" $(TESTS)
	$(REPORT)

test-system:
	$(MAKE) test MARKS="system and not image and not cluster and not long"

test-long:
	SAMPLES=3 $(MAKE) test MARKS="long or not system"

test-cluster:
	$(MAKE) test MARKS=cluster

# These install and compile everything once more, as the Dockerfile does.
test-image: .venv/.dev
	$(BIN)/pytest -m image tests/integration/test_deployment.py

coverage:
	$(MAKE) test COVERAGE=1

# Kernels with bounds checks get a cache of their own, so that neither kind is ever loaded for the other.
test-bounds: REPORTED := --include 'schemas/*,solver/*'
test-bounds: .venv/.dev
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR="$(CURDIR)/.venv/kernels-with-bounds-checks" $(PYTEST) $(SPREAD) -m quick \
		tests/bounds_checks_are_on.py tests/schemas tests/solver
	$(REPORT)

# At a release: name its commit in tests/release.py, then run this.
public-surface: .venv/.dev
	$(BIN)/python -m tests.surface.snapshot

fault-run: .venv/.dev
	$(BIN)/python -m tests.integration.fault_run $(if $(SEED),--seed $(SEED))

cluster-run: .venv/.dev
	$(BIN)/python -m tests.integration.cluster_run $(if $(SEED),--seed $(SEED))

benchmark: .venv/.bench
	$(BIN)/python -m benchmarks $(INSTANCES)

lint: lint-python lint-scripts

lint-python: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-scripts: node_modules/.installed
	npm run --silent lint
	npm run --silent format-check
	npm run --silent types

format: .venv/.dev node_modules/.installed
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	npm run --silent format

setup: .venv/.demo

# .venv/.dev marks the extra "dev" as installed, and so on for each extra.
.venv/.demo .venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Paretoshop and its \"$*\" extra into .venv"
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[demo,$*]"
	@touch $@

node_modules/.installed: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --loglevel error
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Paretoshop needs Python 3.11 or newer, which $(PYTHON) is not. Name another: make PYTHON=python3.12 $(MAKECMDGOALS)" >&2; \
		exit 1; }
	$(PYTHON) -m venv .venv
