name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  CARGO_INCREMENTAL: "0"
  CARGO_TERM_COLOR: always

jobs:
  build:
    name: ${{ matrix.task }} on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        task: [test, dist]
        include:
          - os: ubuntu-latest
            task: lint
    steps:
      - uses: actions/checkout@v5
      - name: Install Rust
        run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt --no-self-update
      - run: rustup default 1.95
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ matrix.task }}
      - name: Install the tests' other converters
        if: matrix.task == 'test' && runner.os == 'macOS'
        run: brew install ffmpeg flac sox
      - name: Install the tests' other converters
        if: matrix.task == 'test' && runner.os == 'Windows'
        run: choco install --no-progress ffmpeg flac sox.portable
      - run: cargo xtask ${{ matrix.task }}
      - uses: actions/upload-artifact@v4
        if: matrix.task == 'dist'
        with:
          name: resinc-${{ runner.os }}
          path: target/dist/*.tar.gz
          if-no-files-found: error
