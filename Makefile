PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
INSTALL := -m pip install --quiet --disable-pip-version-check --requirement
VERSIONS := make needs Python 3.11 to 3.14, for which the pinned packages come ready built.
export DENO_NO_UPDATE_CHECK := 1

.PHONY: run test test-all webkit image lowest sweep lint bench

run: .venv/requirements.done
	$(BIN)/python app.py $(ARGS)

test: .venv/requirements-dev.done
	$(BIN)/python -m tests.support.chromium
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=2 --part=quick $(ARGS)

test-all: .venv/requirements-dev.done
	$(BIN)/python -m tests.support.chromium
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=2 --part=slow $(ARGS)

webkit: .venv/requirements-dev.done
	$(BIN)/python -m tests.support.webkit
	xvfb-run --auto-servernum --server-args="-screen 0 1280x1024x24" \
	  $(BIN)/python -m pytest tests/webkit $(ARGS)

image: .venv/requirements-dev.done
	$(BIN)/python -m tests.support.chromium
	$(BIN)/python -m pytest --capture=no tests/image $(ARGS)

lowest: | $(BIN)/pip
	$(BIN)/python -m venv --clear $(LOWEST)
	$(BIN)/python tests/support/lowest.py > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/python $(INSTALL) $(LOWEST)/requirements.txt
	OPENBLAS_NUM_THREADS=1 $(LOWEST)/bin/python -m pytest --numprocesses=2 --part=quick \
	  tests/callbacks tests/classroom tests/layouts tests/mechanism
	$(LOWEST)/bin/python -m pytest --numprocesses=2 \
	  tests/classroom/test_postgres.py tests/hosting/test_staying_up.py -k "not alone"

sweep: .venv/requirements-dev.done
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest tests/sweep --numprocesses=auto \
	  --economies=2000 --views=5000 $(ARGS)

lint: .venv/requirements-dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/deno lint --quiet
	$(BIN)/deno fmt --check --quiet
	$(BIN)/deno check --quiet assets/*.js assets/live/*.js

bench: .venv/requirements-dev.done
	$(BIN)/python -m tests.support.chromium
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14) and \
	  "$(VERSIONS) Name one, as in: make run PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

# Without --only-binary, pip would compile NumPy and SciPy in silence for minutes.
.venv/requirements.done: requirements.txt | $(BIN)/pip
	@echo "Installing into .venv, which takes about a minute."
	@$(BIN)/python $(INSTALL) $< --only-binary :all: || \
	  { echo "$(VERSIONS) To change Python, delete .venv first."; exit 1; }
	@touch $@

.venv/requirements-dev.done: requirements-dev.txt .venv/requirements.done
	$(BIN)/python $(INSTALL) $<
	@touch $@
