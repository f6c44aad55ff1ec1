# Builds the command and the abi3 wheels for a tag, and attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, name: linux-x86_64, ending: "" }
          - { os: macos-14, name: macos-arm64, ending: "" }
          - { os: windows-2022, name: windows-x86_64, ending: ".exe" }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: cargo build --release --locked --bin refeature
      - run: target/release/refeature plan examples/housing.step
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --manifest-path python/Cargo.toml --out dist
          manylinux: auto
      - run: cp "target/release/refeature${{ matrix.ending }}" "refeature-${{ matrix.name }}${{ matrix.ending }}"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: |
            dist/*.whl
            refeature-${{ matrix.name }}*

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft refeature-* dist/*.whl
        env:
          GH_TOKEN: ${{ github.token }}
