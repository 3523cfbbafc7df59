# Builds and tests the wheels that [tool.cibuildwheel] in pyproject.toml lists, and keeps them as artifacts.
# pip prefers the wheel for its own version of Python, which is the faster. The abi3 wheel serves those still to come.
name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    name: ${{ matrix.os }}, ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
        python: [cp311, cp312, cp313, cp314, cp315, abi3]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: python -m pip install "cibuildwheel>=4.4,<5"
      - run: python -m cibuildwheel --output-dir dist
        env:
          # The abi3 wheel is built on the first of its two versions, and tested on both.
          CIBW_BUILD: ${{ matrix.python == 'abi3' && 'cp311-* cp315-*' || format('{0}-*', matrix.python) }}
          CIBW_ENVIRONMENT: IPMSOLVE_ABI3=${{ matrix.python == 'abi3' && '1' || '0' }}
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}-${{ matrix.python }}
          path: dist/*.whl
          if-no-files-found: error

  source:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: pipx run build --sdist
      - uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist/*.tar.gz
          if-no-files-found: error
