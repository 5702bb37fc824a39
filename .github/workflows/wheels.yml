# Builds the wheels with which vinecore installs without a compiler, and tests each on its own
# system. The options are under [tool.cibuildwheel] in pyproject.toml. The wheels are kept as
# artifacts of the run, and are not published.
name: wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel>=4.3,<5"
      - name: Try the oldest Python alone on a pull request
        if: github.event_name == 'pull_request'
        run: echo "CIBW_BUILD=cp311-*" >> "$GITHUB_ENV"
        shell: bash
      - run: python -m cibuildwheel --output-dir wheelhouse
      - uses: actions/upload-artifact@v6
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse/*.whl
          if-no-files-found: error
