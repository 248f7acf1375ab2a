name: Newest libraries

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - name: Install the fonts of the PDF, the last for the papers' Chinese titles
        run: |
          sudo apt-get update -qq
          sudo apt-get install -qq fonts-dejavu-core fonts-liberation fonts-wqy-microhei
      - run: make --keep-going pdf test NEWEST=1 PYTEST_ARGS=--require-browser
