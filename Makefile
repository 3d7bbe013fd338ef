PYTHON ?= python3
DATA ?= ../shared/data
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
export SURPRISE_DATA := $(abspath $(DATA))

BUILD := pyproject.toml setup.py $(wildcard $(addprefix surprise_cli/kernels/*.,pyx pxd h))
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint bench fuzz man docs screenshot reproduce check-install clean
.DELETE_ON_ERROR:

demo: .venv/has-surprise
	@echo "An outage is planted in testdata/load.csv, at rows $$(sed -n 's/load.csv,\(.*\),/\1../p' testdata/labels.csv)."
	$(BIN)/surprise detect testdata/load.csv
	@$(BIN)/surprise detect testdata/load.csv --scores | $(BIN)/surprise plot

# The tests start the command very often, and Python may have been told to keep no bytecode.
test: .venv/has-test
	$(BIN)/python -m compileall -q surprise_cli
	$(BIN)/pytest -q -rfEs -n auto --dist worksteal

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/cython-lint surprise_cli/kernels/*.pyx surprise_cli/kernels/*.pxd
	$(BIN)/lint-imports

# ONLY names the parts to run, such as ONLY=grammar.
bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

# The kernels are built apart, with AddressSanitizer, and fuzzed for SECONDS.
SECONDS ?= 120
fuzz: .venv/has-fuzz
	rm -rf build/fuzz && mkdir -p build/fuzz/corpus && cp -r surprise_cli setup.py pyproject.toml README.md build/fuzz
	cd build/fuzz && CC='$(CC) -fsanitize=address' LDSHARED='$(CC) -shared' $(BIN)/python setup.py -q build_ext --inplace --force
	cd build/fuzz && ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONPATH=.:$(CURDIR) \
	  LD_PRELOAD="$$($(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so $$($(CC) -print-file-name=libstdc++.so)" \
	  $(BIN)/python -m tests.fuzz corpus -max_total_time=$(SECONDS) -timeout=30 -rss_limit_mb=4096

man: .venv/has-surprise
	$(BIN)/python man/generate.py

# Runs the examples of the manual and pastes their output. PAGES names some, such as PAGES=README.md.
docs: .venv/has-test
	$(BIN)/python -m docs.paste $(PAGES)

# Takes the manual's picture of the report, with the chromium on PATH.
screenshot: .venv/has-test
	$(BIN)/python -m docs.screenshot

reproduce: .venv/has-surprise
	@$(MAKE) --no-print-directory -f experiments/Makefile DATA=$(DATA)

# Each way to install, into a clean environment outside the checkout.
check-install: .venv/has-test
	.ci/check-install wheel sdist git

clean:
	rm -rf .venv build dist *.egg-info surprise_cli/kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-surprise: $(BUILD) | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/has-test .venv/has-lint .venv/has-bench .venv/has-fuzz: .venv/has-%: $(BUILD) | $(BIN)/python
	$(INSTALL) '.[test,$*]'
	@touch $@ .venv/has-surprise .venv/has-test
