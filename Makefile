PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
# DVC runs each stage's command through PATH.
export PATH := $(BIN):$(PATH)
READY := .venv/ready
# How many stages, or processes of pytest, run at once.
JOBS ?= 2
PYTEST := "$(BIN)/pytest" -q --numprocesses $(JOBS)
RERUN := "$(BIN)/dvc" --wait-for-lock repro --force --single-item

.PHONY: env compiled paper repro lint check test test-lowest site lab bench planted-bugs lock

env: $(READY)

# Processes that run side by side then all find the sampler compiled.
compiled: $(READY)
	"$(BIN)/python" scripts/warm_cache.py

# Runs a command for each stage on its input, several at a time. A stage prints what it found.
FOR_EACH := xargs -n 1 -P $(JOBS) sh -c
RERUN_EACH := $(FOR_EACH) '$(RERUN) --quiet "$$0"'
TABLES := table1 table2 table3 table4
# The longest stand first, so that the last ones end together.
CHECKS := errata method five_steps gradients coverage_means event_simulation marginals coverage_gradient
# These use every core, so they run alone.
LARGE := estimate_coverage replay
EXTRAS = $(filter-out $(TABLES) $(CHECKS) $(LARGE) summary,$(shell "$(BIN)/dvc" stage list --name-only))

paper: $(READY)
	@echo "Replicating Tables 1-4, which takes under two minutes. Each ± is half a 95% interval."
	@mkdir -p build
	@echo $(TABLES) | $(FOR_EACH) '$(RERUN) --quiet "$$0" > "build/$$0.txt"'
	@cat $(TABLES:%=build/%.txt)
	@echo "Next come the method, the five steps, the errata and the checks of the paper's claims."
	@echo $(CHECKS) | $(RERUN_EACH)
	@echo summary | $(RERUN_EACH)
	@echo "The paper's stages passed. Read notebooks/00_summary.ipynb."

repro: paper
	@echo
	@echo "Now the extras: pools, tails, replays and the example report, each checked against a truth."
	@"$(BIN)/python" scripts/warm_cache.py
	@printf '%s\n' $(EXTRAS) | sort -r | $(RERUN_EACH)
	@for stage in $(LARGE); do echo $$stage | $(RERUN_EACH) || exit 1; done
	@echo "All stages passed. Read notebooks/00_summary.ipynb, or run make site."

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

check: lint compiled
	$(PYTEST) -m "not slow"

# loadscope keeps a notebook's cells together and in order.
test: lint site compiled
	$(PYTEST) --dist worksteal
	$(PYTEST) --dist loadscope --nbval --nbval-current-env notebooks/*.ipynb
	@"$(BIN)/dvc" status --quiet || { "$(BIN)/dvc" status; echo "dvc.lock is out of date: run dvc repro"; exit 1; }

# The library's tests, on the oldest versions that pyproject.toml allows.
test-lowest: $(READY)
	"$(BIN)/uv" venv --quiet --clear --python "$(BIN)/python" .venv-lowest
	"$(BIN)/uv" pip compile pyproject.toml --quiet --python .venv-lowest --resolution lowest-direct \
		--only-binary :all: -o .venv-lowest/lowest.txt
	"$(BIN)/uv" pip install --quiet --python .venv-lowest -r .venv-lowest/lowest.txt \
		--editable ".[dask]" hatchling hypothesis ipython mdit-py-plugins nbformat openpyxl pytest pytest-xdist ruamel.yaml simpy
	.venv-lowest/bin/python scripts/warm_cache.py
	.venv-lowest/bin/pytest -q --numprocesses $(JOBS) --ignore tests/test_pipeline.py -W ignore::DeprecationWarning

# The copies keep the repository's layout, so that one set of links serves both.
site: $(READY)
	rm -rf build/pages build/site
	mkdir -p build/pages/docs build/pages/benchmarks build/pages/notebooks
	cp -R README.md LICENSE CITATION.cff figures docs/site/*.md docs/site/api build/pages
	cp docs/*.md docs/*.png build/pages/docs
	cp benchmarks/README.md build/pages/benchmarks
	cp notebooks/*.ipynb build/pages/notebooks
	"$(BIN)/sphinx-build" --quiet --fail-on-warning --conf-dir docs/site \
		--doctree-dir build/pages/.doctrees build/pages build/site
	@echo "The site is in build/site/index.html"

lab: $(READY)
	"$(BIN)/jupyter" lab --allow-root --LabApp.default_url=/lab/tree/notebooks/00_summary.ipynb

# The rival packages need an older pandas, so they get an environment of their own.
bench: $(READY)
	-"$(BIN)/uv" venv --quiet --allow-existing --python "$(BIN)/python" .venv-bench
	-"$(BIN)/uv" pip install --quiet --python .venv-bench -r pyproject.toml --extra bench
	"$(BIN)/python" -m benchmarks

planted-bugs: $(READY)
	"$(BIN)/python" scripts/planted_bugs.py

lock: $(READY)
	"$(BIN)/uv" pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--custom-compile-command "make lock" --quiet -o requirements.lock

# uv installs in seconds; pip is the fallback where only pip knows the package index.
$(READY): requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fjlib needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x "$(BIN)/pip" || $(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet --constraint requirements.lock uv
	"$(BIN)/uv" pip install --quiet --python .venv --compile-bytecode -r requirements.lock \
		|| "$(BIN)/python" -m pip install --quiet -r requirements.lock
	"$(BIN)/uv" pip install --quiet --python .venv --no-deps --no-build-isolation --editable .
	touch $@
