PYTHON ?= python3
DEV := .venv-dev/bin

.PHONY: run test lint benchmark

run: .venv/installed
	.venv/bin/batchtwin optimise paint-plant --out out

test: .venv-dev/installed
	$(DEV)/pytest -q -n auto --maxprocesses 4

lint: .venv-dev/installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

# INSTANCES is the folder of the Vallada-Ruiz instances; without it they are left out.
benchmark: .venv-dev/installed
	$(DEV)/pip install -q -r tests/benchmarks/requirements.txt
	$(DEV)/python -m tests.benchmarks.search $(INSTANCES) $(FLAGS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -e .
	touch $@

.venv-dev/installed: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv-dev
	$(DEV)/pip install -q -r requirements-dev.txt -e '.[all]'
	touch $@
