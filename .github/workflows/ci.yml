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
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, task: lint }
          - { os: ubuntu-latest, task: test }
          - { os: macos-latest, task: test }
          - { os: windows-latest, task: test }
          # A program runs on no Linux older than the one that built it.
          - { os: ubuntu-22.04, task: dist, archive: linux }
          - { os: macos-latest, task: dist, archive: macos }
          # The same build that `cargo xtask test --windows` tests.
          - { os: ubuntu-latest, task: dist --windows, archive: windows }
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
          key: ${{ matrix.archive || matrix.task }}
      - name: Install the tests' other converters
        if: matrix.task == 'test' && runner.os == 'macOS'
        run: brew install ffmpeg flac sox
      - name: Install the tests' other converters
        if: matrix.task == 'test' && runner.os == 'Windows'
        run: choco install --no-progress ffmpeg flac sox.portable
      - run: cargo xtask ${{ matrix.task }}
      - uses: actions/upload-artifact@v4
        if: matrix.archive
        with:
          name: resinc-${{ matrix.archive }}
          path: target/dist/resinc-*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    env:
      GH_REPO: ${{ github.repository }}
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: resinc-*
          merge-multiple: true
      - name: Check that the tag is the archives' version
        run: |
          for system in x86_64-linux.tar.gz universal-macos.zip x86_64-windows.zip; do
            ls "resinc-${GITHUB_REF_NAME#v}-$system"
          done
      - name: Publish
        run: |
          sha256sum resinc-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" resinc-* SHA256SUMS --verify-tag --generate-notes --title "Resinc ${GITHUB_REF_NAME#v}"
