# `make help` lists the targets; docs/commands.md explains them.

PYTHON ?= python3
VENV ?= .venv
JOBS ?=
# Only the command line sets it: many machines have a DATA of their own in the environment.
DATA := standard

BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
PEERS := .venv-peers
PIP = $(@D)/bin/python -m pip --disable-pip-version-check install --quiet --no-deps
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes \
	--no-header --no-annotate $(if $(UPGRADE),--upgrade)
BUILD := $(BIN)/python -m koppel.pipeline._build
# loadscope keeps the cells of a notebook together, in one kernel.
PYTEST := $(BIN)/python -m pytest -n $(or $(JOBS),logical --maxprocesses 4) --dist loadscope
# notebooks/1-stock gives the target `stock`.
PARTS := $(shell ls notebooks | sed -n 's/^[0-9][0-9]*-//p')
export KOPPEL_JOBS := $(JOBS)

.PHONY: all $(PARTS) sweep test test-install test-lowest test-manual test-reproducible docs check lint lab bench accept lock clean help
# Each target uses all cores by itself.
.NOTPARALLEL:

all: $(INSTALLED) ## Execute the chapters that are out of date and write reports/ (the default)
	@$(BUILD) "$(DATA)"

$(PARTS): $(INSTALLED)
	@$(BUILD) "$(DATA)" $@

sweep: $(INSTALLED) ## Run the sweep FILE=sweeps/rural.yml, into results/ or OUT=
	@$(BIN)/python -m koppel sweep "$(or $(FILE),$(error Name a sweep: FILE=sweeps/rural.yml))" \
		$(if $(OUT),--out "$(OUT)")

test: lint ## Lint, types, all tests, and nbval on every chapter
	$(BIN)/python -m koppel.data._prepare
	@# nbval's runs leave their results here, from which tests/built makes scorecard and site.
	@export KOPPEL_TEST_RUNS=$$(mktemp -d) && trap 'rm -rf "$$KOPPEL_TEST_RUNS"' EXIT && set -x && \
		$(PYTEST) --nbval notebooks tests --ignore tests/built && $(BIN)/python -m pytest tests/built

test-manual: $(INSTALLED) ## Run the commands of the README and the docs as they are written
	$(BIN)/python -m pytest -v tests/project/commands_of_the_manual.py

test-reproducible: $(INSTALLED) ## Build twice anew, on one core and on all, and compare the tables
	.ci/reproduce "$(abspath $(VENV))"

test-install: $(INSTALLED) ## Install the wheel, and the last commit by its git URL, and use them
	.ci/install "$(abspath $(BIN))/python"

test-lowest: $(INSTALLED) ## Install the lowest declared versions by uv, and run a chapter of each part
	.ci/lowest "$(abspath $(BIN))"

check: lint ## The same without nbval and slow tests
	$(PYTEST) -m "not slow" tests

lint: $(INSTALLED) ## Only ruff, mypy and the import rules
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: $(INSTALLED) ## Open the chapters in JupyterLab
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m jupyterlab

bench: $(INSTALLED) $(PEERS)/.installed ## Run the benchmarks; ONLY=rural picks one
	@$(BIN)/python benchmarks/harness.py
	@status=0; for file in $(sort $(wildcard benchmarks/bench_$(or $(ONLY),*).py)); do \
		echo "== $$file"; $(BIN)/python $$file || status=1; \
	done; exit $$status

accept: $(INSTALLED) ## Store fresh outputs in the chapters, as nbval's new baseline
	@$(BIN)/python -m koppel accept
	@$(BUILD)

docs: $(INSTALLED) ## Write the pages of docs/ that come from the code
	$(BIN)/python -m koppel.pipeline._reference

lock: ## Bring requirements.lock in line with pyproject.toml; UPGRADE=1 takes the newest versions
	@test -x $(BIN)/uv || $(MAKE) $(INSTALLED)
	$(COMPILE) pyproject.toml --all-extras -o requirements.lock
	$(COMPILE) --group peers -o benchmarks/peers.lock

clean: ## Remove make's runs, stamps and processed data; keep .venv, downloads and results/
	rm -rf .stamps reports/runs reports/site reports/measured .hypothesis .*_cache
	rm -rf $(filter-out %/README.md,$(wildcard data/processed/*))

help: ## This list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-18s %s\n", $$1, $$2 }' Makefile
	@for part in $(PARTS); do printf 'make %-18s Only this part\n' $$part; done
	@echo 'DATA=measured           runs the measured edition instead, into reports/measured/'

$(INSTALLED): requirements.lock pyproject.toml
	@test -x $(BIN)/python -a -x $(BIN)/pip || { \
		$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
			echo "Koppel needs Python 3.11 or newer, but $(PYTHON) is: $$($(PYTHON) -V 2>&1)." >&2; \
			echo "Name another one, as in: make PYTHON=python3.12" >&2; exit 1; }; \
		$(PYTHON) -m venv $(VENV); }
	@echo "Installing the locked packages into $(VENV); the first time takes a few minutes"
	@$(PIP) --require-hashes -r requirements.lock
	@$(PIP) --no-build-isolation --editable .
	@touch $@

$(PEERS)/.installed: benchmarks/peers.lock | $(INSTALLED)
	@echo "Installing the tools that the benchmarks compare with into $(PEERS)"
	@$(BIN)/python -m venv $(PEERS)
	@$(PIP) --require-hashes -r $<
	@touch $@
