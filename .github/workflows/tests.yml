# The tests on every system for which EnergyPlus has a wheel. Only Linux has been run so far.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    name: Lint, types, manual and tests
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run

  tests:
    name: Python ${{ matrix.python }} on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, macos-15, windows-2025] # macos-15 is arm64
        python: ["3.11", "3.12", "3.13"]
        exclude:
          - { system: ubuntu-24.04, python: "3.11" } # the job above runs these tests
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Simulate one day with the default installation
        run: python bootstrap.py doctor
      - name: Run the tests
        run: python bootstrap.py test
        env:
          PYTHONUTF8: "1" # the tests read and write their own files in the default encoding
