# `make` runs the shipped scenarios, and `make test` the tests. Each sets up .venv if needed.
PYTHON ?= python3
DATA ?= $(or $(STREWN_SHARED),../shared)/data
BIN := .venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
# A quarter of the libraries' source is their own tests. A file that does not compile is no fault.
BYTECODE := $(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true
KERNEL := $(BIN)/python -c \
	"import sys, strewn.flight.propagate as p; p.load_kernel(single=bool(sys.argv[1]))"
SCENARIOS = $(shell $(BIN)/python -c \
	"import yaml; print(*yaml.safe_load(open('config/config.yaml'))['scenarios'])")

.PHONY: all compiled test validate lint format docs bench slurm lowest pin clean

all: $(READY)
	$(BIN)/strewn run $(SCENARIOS) --out results

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/pip install --quiet uv; }
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --no-deps --editable .
	$(BYTECODE)
	touch $@

# Once, and not by each of the many processes that tests and studies start.
compiled: $(READY)
	$(BIN)/python -m compileall -q src
	$(KERNEL) "" & $(KERNEL) single && wait $$!

test: compiled
	$(BIN)/pytest --numprocesses auto --dist worksteal

# Cases that need other people's data are left out where there is none.
validate: compiled
	$(BIN)/strewn validate --out results/validation $(if $(wildcard $(DATA)),--data $(DATA))

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/lint-imports --no-cache
	! grep -n '://' requirements.txt

format: $(READY)
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt Snakefile workflow

docs: $(READY)
	$(BIN)/python docs/scenario_keys.py > docs/scenario-keys.md
	$(BIN)/python docs/rules.py

bench: compiled
	$(INSTALL) --only-binary :all: --group bench
	$(BYTECODE)
	$(BIN)/python benchmarks/run.py

# Starts a one-node Slurm confined to loopback, runs the workflow on it, and stops it. Needs root.
slurm: compiled
	$(INSTALL) --constraint requirements.txt snakemake-executor-plugin-slurm
	$(BYTECODE)
	tests/slurm/with-slurm $(BIN)/pytest tests/slurm/on_a_cluster.py

# The tests, with the oldest version of each dependency that pyproject.toml allows.
lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest/bin/python --compile-bytecode \
		--resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python .venv/lowest/bin/python --group dev
	.venv/lowest/bin/pytest --numprocesses auto --dist worksteal

# The lock file records registry addresses, so only its export is kept.
pin: $(READY)
	$(BIN)/uv export --quiet --no-emit-project --no-header --no-annotate --no-hashes > requirements.txt
	rm uv.lock

clean:
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -r {} +
