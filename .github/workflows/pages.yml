# Publishes the lessons as a static site. docs/static-site.md says how to switch it on.
name: pages

on:
  push:
    branches: [main]
    paths: ["lessons/**", "popwidgets/**", ".github/workflows/pages.yml"]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
      pages: read
    steps:
      # This stops at once, with the reason, if Pages has not been switched on.
      - uses: actions/configure-pages@v6
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install --prefer-binary --constraint binder/requirements.txt .
      - run: popwidgets fetch-data || echo "::warning::No GPDD, so the lessons use stand-in series."
      # The last site, so that only the lessons that have changed are run again.
      - uses: actions/cache@v5
        with:
          path: site
          key: site-${{ hashFiles('binder/requirements.txt') }}-${{ github.run_id }}
          restore-keys: site-${{ hashFiles('binder/requirements.txt') }}-
      # Every fork is a course of its own, though one person's sites all have one address.
      - run: sed -i "s/^id = \"popwidgets\"/id = \"github-$GITHUB_REPOSITORY_ID\"/" lessons/course.toml
      - run: popwidgets export site --no-download --lessons lessons --live "$LIVE_LESSONS"
        env:
          LIVE_LESSONS: ${{ vars.LIVE_LESSONS }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
