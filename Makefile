PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
TEST := $(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal
ROADS_VENV := $(VENV)/roads
REGRESSION_SETS := $(wildcard configs/regression*.yaml)

# Python writes the bytecode of what is imported, which takes a fraction of pip's time for every module.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test thorough lint kernels lint-and-kernels bounds-check roads-check regression accept-baseline reproduce-paper prove-paper wheel-check oldest-check release-check

# Compare electric and fuel fleets on the paper's case.
demo: $(VENV)/.installed
	$(BIN)/evrp solve instances/liao-2019.yaml

# Lint, types and the tests that need no long search.
quick: lint-and-kernels
	$(TEST) -m "not slow"

test: lint-and-kernels
	$(TEST)

# Also the further seeds and the long end-to-end tests, for which CI has no time.
thorough: lint-and-kernels
	$(TEST) --thorough

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

kernels: $(VENV)/.installed-dev
	$(BIN)/python tests/support/compile_searches.py

# mypy uses one core, so the others compile meanwhile.
lint-and-kernels: $(VENV)/.installed-dev
	$(MAKE) --no-print-directory --jobs 2 lint kernels

# Kernels do not check array bounds, so these tests compile them again, with checks, into a cache of their own.
bounds-check: $(VENV)/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --quiet tests/search/test_array_bounds.py

# OSRM needs Python 3.12 or later, so the tests of map extracts get an environment of their own.
# With EVRP_REQUIRE_OSRM they fail where they would skip. They compile no search.
roads-check: $(ROADS_VENV)/.installed
	EVRP_REQUIRE_OSRM=1 $(ROADS_VENV)/bin/pytest --quiet tests/formats/extracts

# Solve the fixed sets and compare them with the baselines in results/regression/.
regression: $(VENV)/.installed
	status=0; for set in $(REGRESSION_SETS); do $(BIN)/evrp regression $$set || status=1; done; exit $$status

accept-baseline: $(VENV)/.installed
	for set in $(REGRESSION_SETS); do $(BIN)/evrp regression $$set --accept || exit 1; done

reproduce-paper: $(VENV)/.installed
	$(BIN)/evrp reproduce-paper --configs configs --out results/paper

# The same with a lower bound beside each of our costs. This is what is committed.
prove-paper: $(VENV)/.installed
	$(BIN)/evrp reproduce-paper --configs configs --out results/paper --prove 300

# Build a wheel and use it from a clean environment outside the checkout.
wheel-check: $(VENV)/.installed-dev
	PYTHON=$(PYTHON) .ci/wheel-check $(BIN)/python

# The same with each dependency at its lower bound.
oldest-check: $(VENV)/.installed-dev
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml >$(VENV)/oldest.txt
	CONSTRAINTS=$(abspath $(VENV))/oldest.txt PYTHON=$(PYTHON) .ci/wheel-check $(BIN)/python

# The same from a wheel and from the git URL, on the oldest and the newest Python,
# with every command and with the files and scripts of earlier releases.
release-check: $(VENV)/.installed-dev
	for python in python3.11 python3.13; do for from in wheel git; do \
		RELEASE=1 PYTHON=$$python FROM=$$from .ci/wheel-check $(BIN)/python || exit 1; done; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(ROADS_VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	python=$$(.ci/newer-python $(PYTHON) $(abspath $(VENV))/python) && "$$python" -m venv --without-pip $(ROADS_VENV)
	$(BIN)/python -m pip --python $(ROADS_VENV) install --quiet --disable-pip-version-check --no-compile \
		-c constraints.txt -e ".[roads]" pytest
	touch $@

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --no-compile -e ".[dev]"
	touch $(VENV)/.installed $@
