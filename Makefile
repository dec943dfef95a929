# Each target first makes the environment it needs.
#   make serve ARGS="--class-size 30"    make test VENV=/tmp/env PYTHON=python3.12

PYTHON ?= python3
VENV ?= .venv
ARGS ?=

RUN := $(VENV)/bin/python
INSTALL ?= $(RUN) -m pip install --quiet --disable-pip-version-check --prefer-binary

.PHONY: serve site scripts test test-scripts test-all test-versions validate bench check

serve: $(VENV)/.installed
	@exec $(RUN) -m popwidgets serve $(ARGS)

site: $(VENV)/.installed
	@exec $(RUN) -m popwidgets export site $(ARGS)

# Run this after editing any .js file, and commit what it writes in popwidgets/bundles.
scripts: node_modules
	node bundle.js

test-scripts:
	@if command -v node >/dev/null; then node --test tests/scripts/*.test.js; \
	else echo "Skipping the unit tests of the scripts, which need Node.js."; fi

test: $(VENV)/.installed-dev node_modules test-scripts
	$(RUN) -m pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

test-all: $(VENV)/.installed-dev node_modules test-scripts
	$(RUN) -m pytest -n 2 --dist loadfile $(ARGS)

# Unlike the tests, this needs a package index.
test-versions: $(VENV)/.installed-dev node_modules
	bash .ci/versions $(VENV) $(ARGS)

validate: $(VENV)/.installed-dev
	$(RUN) -m validation $(ARGS)

bench: $(VENV)/.installed-dev
	$(RUN) -m benchmarks $(ARGS)

check: $(VENV)/.installed-dev node_modules
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	node_modules/.bin/eslint popwidgets tests/scripts bundle.js
	node_modules/.bin/tsc
	node bundle.js --check

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "popwidgets needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml hatch.toml | $(VENV)/bin/pip
	@echo "Installing popwidgets in $(VENV). The first time, this takes a few minutes."
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml hatch.toml | $(VENV)/bin/pip
	@echo "Installing popwidgets and its development tools in $(VENV)."
	$(INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/.installed

# esbuild, ESLint, TypeScript, axe-core and JupyterHub's proxy. Without npm, the tests that need them skip.
node_modules: package.json
	@if command -v npm >/dev/null; then \
		npm install --silent --no-package-lock --no-audit --no-fund && touch $@; \
	fi
