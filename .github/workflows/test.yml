name: Figures and tests

on:
  push:
  pull_request:
  workflow_call:
    inputs:
      newest:
        description: Install the newest version of every package, in place of the pinned one.
        type: boolean
        default: false

permissions:
  contents: read

jobs:
  lint:
    if: ${{ !inputs.newest }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make lint

  test:
    name: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - if: ${{ !inputs.newest }}
        run: python -m pip install --constraint .binder/pins.txt --editable ".[dev]"
      - if: ${{ inputs.newest }}
        run: python -m pip install --editable ".[dev]"
      - run: python -m diffpaper figures --check --out figures
      - run: python -m pytest --numprocesses auto -m "not slow"
      # These slow tests start processes and make them fail, which each system does in its own way.
      - run: python -m pytest --numprocesses auto -m slow tests/commands/figures tests/kernels tests/shared
