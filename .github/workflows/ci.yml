# The checks are in .ci/, so that they run on any computer. This file only provides the compilers.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      # The instruction counts of the regression gate are those of this compiler.
      - uses: dtolnay/rust-toolchain@1.95.0
        with:
          components: clippy, rustfmt
          targets: thumbv7em-none-eabihf, riscv32imac-unknown-none-elf, aarch64-unknown-none, wasm32-unknown-unknown
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run
      - if: github.ref_type == 'tag' || github.event_name == 'workflow_dispatch'
        uses: mamba-org/setup-micromamba@v2
      - if: github.ref_type == 'tag' || github.event_name == 'workflow_dispatch'
        run: .ci/release
