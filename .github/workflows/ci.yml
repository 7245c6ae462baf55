name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian packages Chromium itself; Ubuntu has it only as a snap.
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - name: Lint and test
        run: .ci/run
      - name: Regenerate the validation report, with the published case studies
        if: ${{ !cancelled() }}
        run: make compiled && .venv/bin/strewn validate --download --out results/validation
      - name: Keep the validation report, also when a figure fails
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: validation
          path: |
            results/validation/validation.html
            results/validation/validation.json
            results/validation/figures/
          if-no-files-found: error
