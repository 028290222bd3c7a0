# Every target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
WORKERS ?= auto
PYTEST := pytest --numprocesses=$(WORKERS) --maxprocesses=4 --dist=loadgroup

.PHONY: demo test test-lowest lint bench

demo: .venv/.base
	$(BIN)/loclab run demo

test: .venv/.dev
	$(BIN)/$(PYTEST)

# The tests on the lowest version that pyproject.toml declares of each library.
test-lowest: $(LOWEST)/.installed
	NUMBA_CACHE_DIR="$(CURDIR)/$(LOWEST)/kernels" $(LOWEST)/bin/$(PYTEST)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# QUICK=1 only prints, from short runs. DATA=folder adds the public sets. TOPICS="a b" picks topics.
bench: .venv/.dev
	$(BIN)/python -m benchmarks $(TOPICS) $(if $(QUICK),--quick,--write) $(if $(DATA),--data "$(DATA)")

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q framework plugins
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q framework plugins
	touch $@ .venv/.base

$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) tests/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt --editable ".[dev]"
	touch $@
