# Every target sets up its own virtual environment on first use.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
GRAPH ?= build/demo.parquet

.PHONY: demo test bounds-check neo4j bench

demo: $(VENV)/has-core $(filter build/demo.parquet,$(GRAPH))
	@mkdir -p build
	$(BIN)/extdiam eccentricity "$(GRAPH)" -o build/eccentricity.parquet

test: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadgroup

# Checked kernels get a cache of their own, so that they never stand in for the fast ones.
bounds-check: $(VENV)/has-test
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=build/checked-kernels \
		$(BIN)/pytest tests/core/test_against_brute_force.py tests/paper/test_methods.py

neo4j: $(VENV)/has-test
	$(BIN)/python -m tests.support.neo4j_server

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks.peers

build/demo.parquet: | $(VENV)/has-core
	@mkdir -p build
	$(BIN)/python -m benchmarks.networks $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	@touch $@
