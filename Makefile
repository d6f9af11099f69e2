# Every target sets up its own virtual environment on first use.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
GRAPH ?= build/demo.parquet
# The tests that, between them, reach the kernels.
CHECKED := tests/paper/test_methods.py tests/tables/test_formats.py $(patsubst %,tests/core/test_%.py, \
	against_brute_force differential distances layout nearby numbering topological weighted)

.PHONY: demo lint check test variants bounds-check differential platforms container neo4j bench

demo: $(VENV)/has-plot $(filter build/demo.parquet,$(GRAPH))
	@mkdir -p build
	$(BIN)/extdiam eccentricity "$(GRAPH)" -o build/eccentricity.parquet --plot build/eccentricity.png

lint: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: lint
	$(BIN)/pytest -n 2 -q -m "not java and not slow"

# Compiled first, on all cores, or else each worker would compile the same kernels.
test: lint
	$(BIN)/extdiam compile
	$(BIN)/pytest -n 2 --dist loadgroup

variants: $(VENV)/has-test
	$(BIN)/python -m tests.support.kernel_jobs

bounds-check: $(VENV)/has-test
	NUMBA_BOUNDSCHECK=1 \
		$(BIN)/pytest -n 2 $(CHECKED)

differential: $(VENV)/has-test
	$(BIN)/python -m tests.support.differential

platforms: $(VENV)/has-test
	$(BIN)/python -m tests.platforms $(PLATFORMS)

container: $(VENV)/has-test
	$(BIN)/python -m tests.platforms.container

neo4j: $(VENV)/has-plot
	$(BIN)/python -m tests.support.neo4j_server

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks.peers

build/demo.parquet: | $(VENV)/has-plot
	@mkdir -p build
	$(BIN)/python -m benchmarks.networks $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	@touch $@
