# Tests every change, builds the book on the German study, and publishes main.
# In the repository's settings, the source of Pages must be "GitHub Actions".
name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      VINECORE_CACHE: ${{ github.workspace }}/.cache
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/cache@v4
        with:
          path: .cache
          key: dwd-${{ hashFiles('vinecore/data/studies.py') }}
      - run: make lint
      - run: make test
      - run: make book
        env:
          VINECORE_STUDY: germany
      - run: make test ARGS=tests/test_browser.py
        env:
          CHROMIUM: google-chrome
          REQUIRE_BROWSER: "1"
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html

  publish:
    if: github.ref == 'refs/heads/main'
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4
