PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers/bin
STUDY ?= configs/plant.yaml

.PHONY: report install test lint reference calibration benchmarks slurm

report: .venv/installed
	$(BIN)/relpipe run "$(STUDY)"

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --every-warning

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

reference: .venv/installed
	$(BIN)/python scripts/study_reference.py > docs/study.md
	$(BIN)/python scripts/warning_reference.py > docs/warnings.md

calibration: .venv/installed
	$(BIN)/python benchmarks/calibration.py
	$(BIN)/python benchmarks/life_calibration.py
	$(BIN)/python benchmarks/diagram_bands.py

# Each prints its figures; all run even where one misses its target.
benchmarks: .venv/installed .venv-peers/installed
	@status=0; \
	for name in pipeline ingest programmes risk; do $(BIN)/python benchmarks/$$name.py || status=1; done; \
	for name in life_refit policy_speed diagram simulation; do $(PEERS)/python benchmarks/$$name.py || status=1; done; \
	exit $$status

slurm: .venv-slurm/installed
	scripts/slurm_check.sh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "relpipe needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || (rm -rf .venv; exit 1)

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q relpipe
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	touch $@

# The extras have environments of their own: Snakemake loads every plugin at each start.
.venv-%/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --constraint requirements.txt --editable ".[$*]"
	touch $@
