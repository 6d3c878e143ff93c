# Needs Python 3.11 or later and make. Choose the interpreter with PYTHON=, and pass options on with ARGS=.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python install.py --quiet --no-deps
INSTALL_LOCKED := $(INSTALL) --only-binary :all: --requirement
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
# Compiling what a start imports takes a quarter of the time of compiling all that is installed.
STARTED := pilotwatch.cli.main, pilotwatch.cli.runtime, pilotwatch.api.app, pilotwatch_dashboard.app, \
	pilotwatch_worker.tasks, celery.bin.celery, celery.apps.worker, kombu.transport.redis, uvicorn

# Without bytecode, each start would compile the libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help install demo test lint lock bench
.NOTPARALLEL:

help:
	@echo "make demo     start Pilotwatch with four simulated sites"
	@echo "make test     run the tests"
	@echo "make lint     check style, types and layers"
	@echo "make bench    compare speed with the baselines (needs InfluxDB 1.x and Chromium)"
	@echo "make install  make .venv, with the development tools"
	@echo "make lock     bring the lock files in line with pyproject.toml (ARGS=--upgrade for newer versions)"

install: .venv/installed-dev

demo: .venv/installed
	@exec $(BIN)/pilotwatch demo $(ARGS)

test: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=3 --dist=loadfile --no-loadscope-reorder $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install .venv/bemserver/installed
	$(BIN)/python -m benchmarks --bemserver-python .venv/bemserver/bin/python $(ARGS)

.venv/bemserver/installed:
	$(PYTHON) -m venv .venv/bemserver
	.venv/bemserver/bin/python -m pip --disable-pip-version-check install --quiet bemserver-core==0.22.0 "psycopg[binary]"
	@touch $@

lock: | $(BIN)/uv
	$(LOCK) --output-file requirements.lock $(ARGS)
	$(LOCK) --output-file requirements-dev.lock --extra dev --constraints requirements.lock $(ARGS)

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Pilotwatch needs Python 3.11 or later. Name one: make PYTHON=python3.12 $(MAKECMDGOALS)"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip --disable-pip-version-check install --quiet --constraint requirements-dev.lock uv

.venv/installed: requirements.lock pyproject.toml | $(BIN)/uv
	@echo "Installing Pilotwatch into .venv"
	$(INSTALL_LOCKED) requirements.lock
	$(INSTALL) --editable .
	@$(BIN)/python -c 'import $(STARTED)'
	@touch $@

.venv/installed-dev: requirements-dev.lock .venv/installed
	$(INSTALL_LOCKED) requirements-dev.lock
	@touch $@
