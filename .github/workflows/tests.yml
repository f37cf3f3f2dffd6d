name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      PYTHON: python
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Use the runner's Chrome
        if: runner.os == 'Linux'
        run: echo "CHROMIUM=google-chrome" >> "$GITHUB_ENV"
      # With CI set, a test on real recordings fails without them. Here it skips, with a notice.
      - name: Test
        run: |
          unset CI
          ./test
