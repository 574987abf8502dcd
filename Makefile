# `make run` sets everything up in .venv. To choose the interpreter: make run PYTHON=python3.13
BIN := .venv/bin
READY := .venv/.ready
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: run setup test test-slow test-docs test-lowest lint format docs gallery notebook notebooks test-notebooks bench

run: $(READY)
	$(BIN)/scatres solve square

setup: $(READY)

test: $(READY)
	$(BIN)/pytest -n 2

# The longer checks.
test-slow: $(READY)
	$(BIN)/pytest -n 2 -m slow

# Runs the examples of the README and of docs/.
test-docs: $(READY)
	$(BIN)/pytest -n 2 -m docs

# Solves a few jobs on the lowest version of each library that pyproject.toml allows.
test-lowest: $(READY)
	bash .ci/lowest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Builds the manual as a site in build/site. A broken link or equation stops it.
docs: .venv/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# Solves and checks the gallery's jobs, and draws their pictures again.
gallery: $(READY)
	$(BIN)/python -m gallery $(ARGS)

notebook: .venv/.notebook
	$(BIN)/jupyter lab notebooks $(ARGS)

# Runs every notebook, and stores its outputs in it.
notebooks: .venv/.notebook
	$(BIN)/python notebooks/refresh.py $(ARGS)

# Runs every notebook from top to bottom, and leaves the files as they are.
test-notebooks: .venv/.notebook
	$(BIN)/jupyter execute --timeout=600 notebooks/*.ipynb

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

.venv/.docs .venv/.notebook .venv/.bench: .venv/.%: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	touch $@

$(READY): pyproject.toml constraints.txt
	PYTHON="$(PYTHON)" bash .ci/setup
	touch $@
