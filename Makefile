ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

# Python compiles the few modules that are used far sooner than pip compiles them all.
INSTALL := $(BIN)/python -m pip install -q --no-compile -c constraints.txt
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint warm-up fuzz pictures

run: .venv/.run
	$(BIN)/cutstock-tui $(FILE)

test: .venv/.dev
	$(MAKE) --no-print-directory -j2 lint warm-up
	$(BIN)/pytest -q -n 2 --dist worksteal

warm-up: .venv/.dev
	$(BIN)/cutstock warm-up

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fuzz: .venv/.fuzz
	$(BIN)/python -m tests.fuzz $(ARGS)

pictures: .venv/.pictures
	$(BIN)/python -m tests.pictures $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m tests.pictures.study)

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "cutstock needs Python 3.11 or later, and '$(PYTHON) --version' says: $$($(PYTHON) --version 2>&1)"; \
		echo "Install a later Python, and name it, as in: make $(MAKECMDGOALS) PYTHON=python3.13"; \
		exit 1; }
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) -e .
	touch $@

.venv/.%: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) -e '.[$*]'
	touch $@ .venv/.run
