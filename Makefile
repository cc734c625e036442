PYTHON ?= python3
BIN := .venv/bin

# The tests start many processes, and each would compile the project anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-browser test-slow test-pretix lint docs bench

run: .venv/runtime  ## Serve the demo. ARGS="--port 9000" passes options on.
	$(BIN)/variant-gateway serve --demo $(ARGS)

test: .venv/dev
	$(BIN)/pytest -n auto $(ARGS)

test-browser: .venv/dev  ## Needs Chromium on PATH, or CHROMIUM set to a browser.
	$(BIN)/pytest -m browser $(ARGS)

test-slow: .venv/dev  ## Fuzzing, long properties, clean installs, the manual's commands, races on PostgreSQL.
	$(BIN)/pytest -n auto -m slow $(ARGS)

test-pretix: .venv/dev  ## Against a real pretix, which the first run installs into .pretix/.
	$(BIN)/pytest -m pretix tests/real_pretix $(ARGS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/dev  ## Rewrite the generated pages.
	$(BIN)/python -m docs.generate

bench: .venv/dev  ## Needs wrk on PATH.
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	touch $@

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@ .venv/runtime
