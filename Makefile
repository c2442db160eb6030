PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers/bin
RELEASE := .venv-release/bin
RELEASE_COMMIT := 2bdb50a
STUDY ?= configs/plant.yaml
PLANTS ?= 200
FIRST ?= 1000

.PHONY: report install test plants test-lowest lint reference calibration benchmarks slurm

report: .venv/installed
	$(BIN)/relpipe run "$(STUDY)"

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --every-warning

# What holds for every plant, on many more than `make test` generates. FIRST is the first seed.
plants: .venv/installed-dev
	PLANTS=$(PLANTS) FIRST=$(FIRST) $(BIN)/pytest --numprocesses auto --dist loadgroup tests/generated

# The oldest versions that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

reference: .venv/installed
	$(BIN)/python scripts/study_reference.py > docs/study.md
	$(BIN)/python scripts/warning_reference.py > docs/warnings.md

calibration: .venv/installed .venv-release/installed
	@status=0; \
	for name in calibration mixed_plant; do $(BIN)/python benchmarks/$$name.py --release $(RELEASE)/python || status=1; done; \
	for name in fleet_outlook life_calibration diagram_bands costing bad_actors following; do $(BIN)/python benchmarks/$$name.py || status=1; done; \
	exit $$status

# Each prints its figures; all run even where one misses its target.
benchmarks: .venv/installed .venv-release/installed .venv-peers/installed
	@status=0; \
	$(BIN)/python benchmarks/pipeline.py --release $(RELEASE)/python || status=1; \
	for name in large_report ingest nights programmes planning risk; do $(BIN)/python benchmarks/$$name.py || status=1; done; \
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

# The release that the calibration and the benchmarks compare with, on the dependencies that it pinned.
.venv-release/installed:
	$(PYTHON) -m venv --clear .venv-release
	git archive --prefix=source/ --output=.venv-release/source.tar $(RELEASE_COMMIT)
	tar -xf .venv-release/source.tar -C .venv-release
	$(RELEASE)/python -m pip install --quiet --requirement .venv-release/source/requirements.txt
	$(RELEASE)/python -m pip install --quiet --no-deps --editable .venv-release/source
	touch $@

.venv-lowest/installed: pyproject.toml scripts/lowest_versions.py
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) scripts/lowest_versions.py > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[dev]"
	touch $@

# The extras have environments of their own: Snakemake loads every plugin at each start.
.venv-%/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --constraint requirements.txt --editable ".[$*]"
	touch $@
