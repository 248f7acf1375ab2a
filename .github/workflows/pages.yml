name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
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
      - run: make lint pdf test PYTEST_ARGS=--require-browser
      - name: Check that the site offers all three downloads
        working-directory: _build/html
        run: |
          for file in laserlife-notebooks.zip laserlife-slides.zip laserlife.pdf; do
            test -s "downloads/$file"
            grep -q "downloads/$file" book/reference/downloads.html
          done
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
