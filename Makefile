PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
COMPILE = $(BIN)/python -c "from udpp.optimiser.local_search import search; search.entries.prepare()"

.PHONY: run app test test-agents lint types docs hooks

run: $(VENV)/installed
	$(BIN)/udpp run frankfurt --out results/frankfurt

app: $(VENV)/installed
	$(BIN)/pip install --quiet --editable ".[app]"
	$(BIN)/udpp app

test: $(VENV)/installed-test lint types
	$(BIN)/pytest -q -n 2

# The tests that depend on Mesa's version, which Python's version decides.
test-agents: $(VENV)/installed-test
	$(BIN)/pytest -q $(addprefix tests/agents/test_,flying.py mechanisms.py stepping.py) tests/studies/test_mesa_example.py

docs: $(VENV)/installed
	$(BIN)/pip install --quiet --editable ".[docs]"
	.ci/link-source
	$(BIN)/mkdocs build --strict --quiet
	@echo "Open site/index.html"

hooks: $(VENV)/installed-test
	$(BIN)/pip install --quiet pre-commit
	$(BIN)/pre-commit install

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: $(VENV)/installed-test
	PATH="$(BIN):$$PATH" .ci/types

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	$(COMPILE)
	touch $@

$(VENV)/installed-test: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[test,newark]"
	$(COMPILE)
	touch $@ $(VENV)/installed
