# The versions of Python that the README names, the newest first.
SUPPORTED := 3.15 3.14 3.13 3.12 3.11
IS_RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
# python3, unless it is too old. A name on PATH may be a stub that does not run, so each is tried.
PYTHON ?= $(shell for python in python3 $(SUPPORTED:%=python%); do \
	$$python $(IS_RECENT) 2>/dev/null && break; done; echo $$python)

VENV ?= .venv
# The path is relative, so that no character in the clone's own path reaches a shell.
BIN := $(VENV)/bin
# DVC runs each stage's command through PATH.
export PATH := $(if $(filter /%,$(BIN)),,$(CURDIR)/)$(BIN):$(PATH)
# pip must install into the environment, wherever the user's settings would send it.
export PIP_USER := 0
unexport PIP_PREFIX PIP_TARGET
# A target that needs $(HAS)test gets the extra `test` of pyproject.toml, and no more.
HAS := $(VENV)/has-
# A downloaded archive has no .git, and DVC must be told so.
DVC := $(HAS)notebooks $(if $(wildcard .git),,.dvc/config.local)

# How many stages, or processes of pytest, run at once.
JOBS ?= 2
RERUN := $(MAKE) --no-print-directory --jobs $(JOBS)
SHOW := $(BIN)/python scripts/show_tables.py
PYTEST := $(BIN)/python -m pytest -q --numprocesses $(JOBS)
# loadscope keeps a notebook's cells together and in order.
NBVAL := $(PYTEST) --dist loadscope --no-loadscope-reorder --nbval --nbval-current-env
QUICK := -m "not slow and not extras"

TABLES := table1 table2 table3 table4
# The longest stand first, so that the last ones end together.
CHECKS := coverage_means event_simulation gradients errata method five_steps joint_law coverage_gradient marginals
PAPER = $(TABLES) $(CHECKS) summary

.PHONY: env paper repro report lint lint-all check check-all test test-all test-lock test-library
.PHONY: test-notebooks test-site test-lowest site lab notebook bench planted-bugs lock
# A target's parts run in the order given, even under make -j. Only stages run side by side.
ifeq ($(filter rerun-% show-%,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

env: $(DVC)

paper: $(DVC)
	@echo "Replicating Tables 1-4, which takes under a minute."
	@+$(RERUN) $(TABLES:%=rerun-%)
	@$(SHOW) $(TABLES)
	@echo "Next come the method, the five steps, the errata and the checks of the paper's claims."
	@+$(RERUN) $(CHECKS:%=show-%)
	@+$(RERUN) show-summary
	@echo "The paper's stages passed. Read notebooks/00_summary.ipynb."

# DVC's own account of a run is left out. Its option --quiet would also hide the errors.
STAGE = $(BIN)/python -m dvc --wait-for-lock repro --force --single-item $* >/dev/null
rerun-%:
	@$(STAGE)

show-%:
	@$(STAGE) && $(SHOW) $*

show-errata: show-coverage_means

repro: paper $(HAS)report
	@+$(RERUN) show-running_times
	$(BIN)/python -m dvc --cd extras repro --force
	@echo "All stages passed. Read notebooks/00_summary.ipynb, or run make site."

# FILE and NAME reach the commands through the environment, so that no shell reads them as code.
report: export FILE := $(value FILE)
report: $(HAS)report
	@$(BIN)/python scripts/run_notebook.py your_network "$$FILE"

notebook: export NAME := $(value NAME)
notebook: $(DVC)
	@expr "$$NAME" : '[a-z][a-z0-9_]*$$' >/dev/null && ! echo "$$NAME" | grep -qxE 'y|n|yes|no|on|off|true|false|null' \
		|| { echo "That is no name for a stage; try one like: make notebook NAME=my_check" >&2; exit 1; }
	@! grep -qE "^(  )?$$NAME:( *$$| *\{)" dvc.yaml params.yaml extras/dvc.yaml && ! ls results/"$$NAME".* 2>/dev/null \
		|| { echo "There already is a stage or a file named $$NAME; choose another name." >&2; exit 1; }
	@sed "s/NEW_STAGE/$$NAME/g" notebooks/template/notebook.ipynb >"notebooks/src/20_$$NAME.ipynb"
	@for file in dvc.yaml params.yaml; do sed "s/NEW_STAGE/$$NAME/g" notebooks/template/new-$$file >>$$file; done
	@+$(RERUN) "show-$$NAME"
	@echo "Edit notebooks/src/20_$$NAME.ipynb and its section of params.yaml, and run: dvc repro $$NAME"

lint: $(HAS)test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-all: $(HAS)dev lint
	$(BIN)/mypy notebooks/helpers extras/fjplan extras/notebooks/plan_helpers extras/benchmarks extras/data

check: lint
	$(PYTEST) --dist worksteal $(QUICK) tests

check-all: lint-all
	$(PYTEST) --dist worksteal -m "not slow"

# In one run, so that the short tests fill the time in which the last notebook ends.
test: lint
	$(NBVAL) $(QUICK) $(foreach stage,$(PAPER),notebooks/*_$(stage).ipynb) tests

# The GitHub workflow runs these parts side by side.
test-all: test-lock lint-all test-site test-library test-notebooks

test-lock: $(DVC)
	@$(BIN)/dvc status --quiet || { $(BIN)/dvc status && echo "A dvc.lock is out of date: run dvc repro beside it"; exit 1; }

test-library: $(DVC) $(HAS)dev
	$(PYTEST) --dist worksteal -m "not browser"

# Without Chromium these are skipped, and -rs says so.
test-site: $(HAS)dev site
	$(BIN)/python -m pytest -q -rs -m browser extras/tests/test_site.py

test-notebooks: $(HAS)dev
	$(NBVAL) notebooks/*.ipynb extras/notebooks/*.ipynb

# The libraries' tests, on the oldest versions that pyproject.toml allows.
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip compile pyproject.toml --extra plan --quiet --python .venv-lowest \
		--resolution lowest-direct --only-binary :all: -o .venv-lowest/lowest.txt
	$(BIN)/uv pip install --quiet --python .venv-lowest -r .venv-lowest/lowest.txt \
		--editable ".[dask]" hatchling hypothesis ipython mdit-py-plugins nbformat openpyxl pytest pytest-xdist ruamel.yaml simpy
	.venv-lowest/bin/pytest -q --numprocesses $(JOBS) -W ignore::DeprecationWarning \
		$(foreach name,pipeline make site kernels migration stages,--ignore-glob '*/test_*$(name).py')

site: $(HAS)site
	$(BIN)/python scripts/site_pages.py
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site \
		--doctree-dir build/pages/.doctrees build/pages build/site
	@echo "The site is in build/site/index.html"

lab: $(HAS)lab
	$(BIN)/jupyter lab --allow-root --config scripts/jupyter_lab_config.py

# The rival packages need an older pandas, so they get an environment of their own.
bench: $(HAS)dev
	-$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv-bench
	-$(BIN)/uv pip install --quiet --python .venv-bench -r pyproject.toml --extra bench
	$(BIN)/python -m benchmarks

planted-bugs: $(HAS)dev
	$(BIN)/python scripts/planted_bugs.py

# The paper's lock comes first, and that of the extras must agree with it.
LOCK := $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --custom-compile-command "make lock" --quiet
lock: $(BIN)/uv
	$(LOCK) --extra lab --extra test --group installer -o requirements.lock
	$(LOCK) --extra dev --constraint requirements.lock --no-annotate -o extras/requirements.lock

# uv installs in seconds; pip is the fallback where only pip knows the package index.
INSTALL = install --quiet $(addprefix --constraint ,$(filter %.lock,$^)) --editable ".[$*]"
$(HAS)report $(HAS)site $(HAS)dev: extras/requirements.lock
$(HAS)%: requirements.lock pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip $(INSTALL) --python $(BIN)/python --compile-bytecode || $(BIN)/python -m pip $(INSTALL)
	touch $@

$(BIN)/uv:
	@$(PYTHON) $(IS_RECENT) 2>/dev/null || { echo "fjlib needs Python 3.11 or later. \
	Install one, or name yours: make PYTHON=/path/to/python3" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint requirements.lock uv

.dvc/config.local: | $(HAS)notebooks
	$(BIN)/dvc config --local core.no_scm true
