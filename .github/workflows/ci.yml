name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # pip installs from this clone by its git URL
      - uses: actions/setup-python@v5
        with:
          # The last is python3. The first is for the oldest dependencies.
          python-version: |
            3.10
            3.12
          cache: pip
      - run: bash .ci/run
