# Each target makes the virtual environment it needs. Choose a Python with: make PYTHON=python3.13
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard $(addprefix gamstats/_kernels/*.,pyx pxd pxi h))

.PHONY: demo test lint docs benchmark clean

demo: $(VENV)/has-gamstats
	$(BIN)/python scripts/demo.py demo-output

test: $(VENV)/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/has-docs
	$(BIN)/mkdocs build --strict

benchmark: $(VENV)/has-gamstats
	$(BIN)/pip install --quiet --disable-pip-version-check -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(WORKLOADS)

clean:
	rm -rf $(VENV) build dist site demo-output gamstats.egg-info gamstats/_kernels/*.so

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("gamstats needs Python 3.11 or later. Name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check

# An editable install compiles the kernels in place, so Python started here can import them.
$(VENV)/has-gamstats: $(BUILD_INPUTS) | $(BIN)/pip
	@echo "Installing the dependencies and compiling the kernels. This takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

# The package just installed satisfies this name, so only the extra's libraries are fetched.
$(VENV)/has-%: $(VENV)/has-gamstats
	$(INSTALL) "gamstats[$*]"
	@touch $@
