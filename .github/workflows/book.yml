# Tests every change, builds the book on the German study, checks the stored results, and
# publishes main.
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
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/cache@v6
        with:
          path: .cache
          key: dwd-${{ hashFiles('vinecore/datasets/studies.py') }}
      - run: make lint
      - run: make test
      - run: make book
        env:
          VINECORE_STUDY: germany
          VINECORE_BOOK_URL: https://${{ github.repository_owner }}.github.io/${{ github.event.repository.name }}
      - run: make test ARGS=tests/chapters/test_browser.py
        env:
          CHROMIUM: google-chrome
          REQUIRE_BROWSER: "1"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  lowest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: make .venv/.with-test
      - run: bash .ci/lowest

  # Apart from the build, so that a revision of the DWD's data is reported but stops no release.
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      VINECORE_CACHE: ${{ github.workspace }}/.cache
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/cache@v6
        with:
          path: .cache
          key: dwd-drift-${{ hashFiles('vinecore/datasets/studies.py', 'tests/benchmarks/german_ids.py') }}
      # This fails without the archive, so the job cannot pass by skipping Germany.
      - run: make results ARGS=--check
      - run: make skill ARGS=--check
        if: ${{ !cancelled() }}
      - run: make test ARGS=tests/chapters/test_chapters.py
        if: ${{ !cancelled() }}
        env:
          VINECORE_STUDY: germany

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
        uses: actions/deploy-pages@v5
