name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: data/lp
          key: models-${{ hashFiles('netlib_manifest.tsv') }}
      - run: python netlib_fetch.py netlib infeasible --data data/lp
      # With the models at hand, the tests that need them no longer skip.
      - run: .ci/run
        env:
          IPMSOLVE_TEST_DATA: ${{ github.workspace }}/data
      - run: make netlib DATA=data/lp
