PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test fault-run benchmark lint format setup

demo: setup
	$(BIN)/paretoshop demo

test: .venv/.dev
	$(BIN)/pytest --numprocesses 3 --dist loadfile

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
