name: checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # Debian, because Ubuntu packages Chromium only as a snap.
    container: python:3.11-bookworm
    timeout-minutes: 45
    env:
      POPWIDGETS_NO_OUTSIDE_DATA: "1"
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "*"
      - run: bash .ci/run
