# Tries the newest release of every library, whatever its cap. docs/maintaining.md says what to do next.
name: newest

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    runs-on: ubuntu-latest
    # A recent Python, since libraries drop the old ones. Debian, as in checks.yml.
    container: python:3.13-bookworm
    timeout-minutes: 60
    env:
      POPWIDGETS_BROWSER: chromium-headless-shell
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "*"
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium-headless-shell fonts-dejavu-core npm
      - run: .ci/lift-caps pyproject.toml
      - run: make .venv/.installed-dev && .venv/bin/pip list && .venv/bin/popwidgets warm-up
      # The one test left out is that of the caps themselves.
      - run: make test-all ARGS="-m 'not thorough' -k 'not has_a_cap'"
