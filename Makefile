PYTHON ?= python3
BIN := .venv/bin
export DENO_NO_UPDATE_CHECK := 1

.PHONY: run test test-all webkit sweep lint bench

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
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	  "Clubgood needs Python 3.11 or newer. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/%.done: %.txt requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
