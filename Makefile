PYTHON ?= python3
BIN := .venv/bin
PROCESSES ?= 3
SPREAD := --numprocesses $(PROCESSES) --dist loadfile

.PHONY: demo test test-bounds coverage public-surface fault-run benchmark lint format setup

demo: setup
	$(BIN)/paretoshop demo

# With COVERAGE=1 the same run is measured, in every process that it starts. TESTS narrows it to some files.
test: .venv/.dev
ifdef COVERAGE
	rm -rf .coverage
	COVERAGE_ROOT="$(CURDIR)" PYTHONPATH="$(CURDIR)/tests/coverage_hook" $(BIN)/coverage run -m pytest $(SPREAD) $(TESTS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage html
	$(BIN)/coverage report
	@echo "Functions that Numba compiles (@kernel, @inline, @routine) are not counted, as coverage cannot see them run."
else
	$(BIN)/pytest $(SPREAD) $(TESTS)
endif

coverage:
	$(MAKE) test COVERAGE=1

# Kernels with bounds checks get a cache of their own, so that neither kind is ever loaded for the other.
test-bounds: .venv/.dev
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR="$(CURDIR)/.venv/kernels-with-bounds-checks" $(BIN)/pytest $(SPREAD) \
		tests/bounds_checks_are_on.py tests/solver -m "not slow" --ignore tests/solver/exports/test_report.py

# At a release: name its commit in tests/release.py, then run this.
public-surface: .venv/.dev
	$(BIN)/python -m tests.surface.snapshot

fault-run: .venv/.dev
	$(BIN)/python -m tests.integration.fault_run $(if $(SEED),--seed $(SEED))

benchmark: .venv/.bench
	$(BIN)/python -m benchmarks $(INSTANCES)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

setup: .venv/.demo

# .venv/.dev marks the extra "dev" as installed, and so on for each extra.
.venv/.demo .venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Paretoshop and its \"$*\" extra into .venv"
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[demo,$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Paretoshop needs Python 3.11 or newer, which $(PYTHON) is not. Name another: make PYTHON=python3.12 $(MAKECMDGOALS)" >&2; \
		exit 1; }
	$(PYTHON) -m venv .venv
