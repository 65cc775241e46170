name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.targets }} (${{ matrix.os }}, ${{ matrix.python }})
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest]
        python: ["3.11", "3.15"]
        # Together these are `make test-all`.
        targets: [test-lock lint-all test-site, test-library, test-notebooks]
        include:
          - {os: ubuntu-latest, python: "3.11", targets: test-lowest}
          - {os: macos-latest, python: "3.11", targets: test check-all}
          - {os: macos-latest, python: "3.15", targets: test check-all}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make ${{ matrix.targets }}
