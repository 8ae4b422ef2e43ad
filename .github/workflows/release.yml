# The checks that are too long for every change. The runner has conda and Chrome, which a container would lack.
name: Release checks

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the notebooks of earlier releases come from the history
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: make --keep-going release
        env:
          OMP_CHROMIUM: google-chrome
