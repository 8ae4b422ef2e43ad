# Each target makes its own virtual environment in .venv, at the versions in requirements.lock.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint requirements.lock
TRIAL := _build/.test

WORKERS ?= auto
PYTEST = $(BIN)/pytest -n $(WORKERS) -q

# The libraries are installed without bytecode, so each kernel would compile them again if it could not keep any.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book pdf lab test quick lint chapters site unit verify pages installs wheel conda refit bench record lock
.PHONY: release long standard notebooks

book: .venv/.book ## the book at 1000 replicates, in _build/html
	$(BIN)/omp build $(ARGS)

pdf: .venv/.book ## the book, and _build/omp.pdf; needs Chromium
	$(BIN)/omp build --pdf $(ARGS)

lab: .venv/.lab ## JupyterLab, in which the chapters open as notebooks
	PATH="$(abspath $(BIN)):$$PATH" JUPYTER_CONFIG_PATH="$(abspath .jupyter)" jupyter lab --LabApp.default_url=/lab/tree/chapters $(ARGS)

test: pages verify unit lint ## the checks that every change must pass

quick: lint ## the lint and the fast tests
	$(PYTEST) -m "not slow and not refit and not release" tests

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/python .ci/plain.py omp
	$(BIN)/mypy

# Every chapter at the published settings, where a claim that the results do not bear out is a failure.
chapters: .venv/.dev
	$(PYTEST) --nbval-lax chapters --keep-for=$(TRIAL)

# A strict build, from the chapters that nbval has just executed. Each target that needs a book uses this one.
site: chapters
	$(BIN)/omp build --out $(TRIAL)

verify: site
	$(BIN)/omp verify --book $(TRIAL)

pages: site
	$(PYTEST) -m "pages and not release" --book=$(TRIAL) tests

unit: .venv/.dev
	$(PYTEST) -m "not pages and not refit and not release" --doctest-modules tests omp

wheel: site
	bash .ci/check-install $(TRIAL)

release: long standard installs notebooks refit ## the checks that are too long for every change

long: site
	$(PYTEST) -m "release and not refit" --book=$(TRIAL) tests

# The same book by Jupyter Book's own command.
standard: site
	$(BIN)/jupyter-book build . -W --nitpick --keep-going --quiet --path-output $(TRIAL)-standard
	diff -r $(TRIAL)/tables $(TRIAL)-standard/_build/tables

installs: site conda ## the other ways to install omp, and the PDF
	bash .ci/check-install $(TRIAL) --all

conda:
	bash .ci/check-conda

notebooks: .venv/.dev ## the notebooks of earlier releases, on this checkout
	bash .ci/check-notebooks

refit: .venv/.dev ## refit every shipped model from its priors, and compare it with its file
	$(PYTEST) -m refit tests

bench: .venv/.book ## timings, in yardsticks
	$(BIN)/python benchmarks/run.py $(ARGS)

record: .venv/.book ## record the tables and the long runs, after a change that is meant to move them
	$(BIN)/python -m omp.reproduction.verification
	$(BIN)/python -m omp.reproduction.recording

lock: ## bring requirements.lock into step with pyproject.toml; needs uv
	uv pip compile pyproject.toml --all-extras --python-version 3.11 --no-header --no-annotate --quiet -o requirements.lock

.venv/.book: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("omp needs Python 3.11 or later: make PYTHON=...")'
	@echo "Installing the pinned libraries into .venv"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) hatchling editables
	$(PIP) --no-build-isolation --editable .
	touch $@

.venv/.lab .venv/.dev: .venv/.%: .venv/.book
	$(PIP) --no-build-isolation --editable '.[$*]'
	touch $@
