# Each target first makes the environment it needs.
#   make serve ARGS="--class-size 30"    make test VENV=/tmp/env PYTHON=python3.12

PYTHON ?= python3
VENV ?= .venv
ARGS ?=

RUN := $(VENV)/bin/python
INSTALL ?= $(RUN) -m pip install --quiet --disable-pip-version-check --prefer-binary

.PHONY: serve site test test-all test-versions validate bench check

serve: $(VENV)/.installed
	@exec $(RUN) -m popwidgets serve $(ARGS)

site: $(VENV)/.installed
	@exec $(RUN) -m popwidgets export site $(ARGS)

test: $(VENV)/.installed-dev tests/browser/node_modules
	$(RUN) -m pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

test-all: $(VENV)/.installed-dev tests/browser/node_modules
	$(RUN) -m pytest -n 2 --dist loadfile $(ARGS)

# Unlike the tests, this needs a package index.
test-versions: $(VENV)/.installed-dev tests/browser/node_modules
	bash .ci/versions $(VENV) $(ARGS)

validate: $(VENV)/.installed-dev
	$(RUN) -m validation $(ARGS)

bench: $(VENV)/.installed-dev
	$(RUN) -m benchmarks $(ARGS)

check: $(VENV)/.installed-dev tests/browser/node_modules
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	tests/browser/node_modules/.bin/eslint --config tests/browser/eslint.config.mjs popwidgets
	tests/browser/node_modules/.bin/tsc --project tests/browser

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

# ESLint, TypeScript, axe-core and JupyterHub's proxy. Without npm, the tests that need them skip.
tests/browser/node_modules: tests/browser/package.json
	@if command -v npm >/dev/null; then \
		npm install --silent --no-package-lock --no-audit --no-fund --prefix tests/browser && touch $@; \
	fi
