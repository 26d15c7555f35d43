PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench pin

run: .venv/runtime
	$(BIN)/hybridan serve

test: .venv/tools
	$(BIN)/python -m tests.ensure_tools
	$(BIN)/pytest --numprocesses=2 --dist=worksteal

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/tools
	$(BIN)/python -m tests.ensure_tools
	$(BIN)/python -m benchmarks.engine
	$(BIN)/python -m benchmarks.browser

# After a change to the dependencies in pyproject.toml.
pin: .venv/tools
	$(BIN)/uv pip compile $(PIN) pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile $(PIN) --group dev -c requirements.txt -o requirements-dev.txt
PIN := --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command "make pin"

.venv/runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hybridan needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

.venv/tools: .venv/runtime requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	@touch $@
