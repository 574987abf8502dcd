# `make run` sets everything up in .venv. To choose the interpreter: make run PYTHON=python3.13
BIN := .venv/bin
READY := .venv/.ready
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: run setup test lint format

run: $(READY)
	$(BIN)/scatres solve square

setup: $(READY)

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

$(READY): pyproject.toml constraints.txt
	PYTHON="$(PYTHON)" bash .ci/setup
	touch $@
