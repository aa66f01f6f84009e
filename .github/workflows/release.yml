name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Each binary is built and tried on its own system.
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, target: linux-x64 }
          - { runner: ubuntu-24.04-arm, target: linux-arm64 }
          - { runner: macos-15-intel, target: macos-x64 }
          - { runner: macos-15, target: macos-arm64 }
          - { runner: windows-2025, target: windows-x64, extension: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      BINARY: ziq${{ matrix.extension }}
      ARCHIVE: ziq-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.x
      - run: deno task compile:bun
      - name: Run a query
        run: |
          printf 'n\n7\n' > T.csv
          test "$("dist/$BINARY" run 'GRAB T [n]' --from T.csv)" = '[{"n":7}]'
          printf 'db new trial\nimport T T.csv --create\n' | "dist/$BINARY"
          test "$("dist/$BINARY" run 'GRAB T [n]' --db trial)" = '[{"n":7}]'
      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test "$("dist/$BINARY" --version)" = "ziq ${GITHUB_REF_NAME#v}"
      - name: Pack
        run: |
          mkdir -p "$ARCHIVE/completions" release
          cp "dist/$BINARY" LICENSE "$ARCHIVE"
          "dist/$BINARY" man > "$ARCHIVE/ziq.1"
          "dist/$BINARY" completions bash > "$ARCHIVE/completions/ziq.bash"
          "dist/$BINARY" completions zsh > "$ARCHIVE/completions/_ziq"
          "dist/$BINARY" completions fish > "$ARCHIVE/completions/ziq.fish"
          if [ "$RUNNER_OS" = Windows ]; then
            7z a "release/$ARCHIVE.zip" "$ARCHIVE"
          else
            tar -czf "release/$ARCHIVE.tar.gz" "$ARCHIVE"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: release/
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: release
          merge-multiple: true
      - run: npm pack --pack-destination release
      - name: Write checksums
        working-directory: release
        run: sha256sum ziq-* > SHA256SUMS
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" release/* --verify-tag --generate-notes
