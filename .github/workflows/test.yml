name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        target: [test, test-lowest]
    container:
      image: python:3.11-bookworm # Debian 12, whose packages ci/setup names
      options: --init # reaps the processes that the tests of interruptions orphan
    steps:
      - uses: actions/checkout@v4
      - run: PIP_CONSTRAINT="$PWD/ci/constraints.txt" make ${{ matrix.target }}
