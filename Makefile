PYTHON ?= python3
DATA ?= ../shared/data
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
export SURPRISE_DATA := $(abspath $(DATA))

BUILD := pyproject.toml setup.py $(wildcard $(addprefix surprise_cli/kernels/*.,pyx pxd h))
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint bench clean
.DELETE_ON_ERROR:

demo: .venv/has-surprise
	@echo "One heartbeat is planted in testdata/ecg.csv, at $$(grep ecg testdata/labels.csv | cut -d, -f2-):"
	surprise discretize -w 120 testdata/ecg.csv | surprise sequitur | surprise rra --top 1

test: .venv/has-test
	$(BIN)/pytest -q -n auto

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/cython-lint surprise_cli/kernels/*.pyx surprise_cli/kernels/*.pxd
	$(BIN)/lint-imports

# ONLY names the parts to run, such as ONLY=grammar.
bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv build dist *.egg-info surprise_cli/kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-surprise: $(BUILD) | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/has-test .venv/has-lint .venv/has-bench: .venv/has-%: $(BUILD) | $(BIN)/python
	$(INSTALL) '.[test,$*]'
	@touch $@ .venv/has-surprise .venv/has-test
