PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint fuzz pictures

run: .venv/.run
	$(BIN)/cutstock-tui $(FILE)

test: lint
	$(BIN)/pytest -q -n 2

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fuzz: .venv/.fuzz
	$(BIN)/python -m tests.fuzz $(ARGS)

pictures: .venv/.pictures
	$(BIN)/python -m tests.pictures $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[$*]'
	touch $@ .venv/.run
