# Audits the whole history in four shards each week. Copy to .github/workflows/, and replace OWNER.
# Whoever can read the repository can read the reports, which say where its secrets are.
name: History audit

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # One build and one clone, so that every shard sees the same rules and the same refs.
  prepare:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          path: ${{ github.event.repository.name }}
          fetch-depth: 0
          persist-credentials: false
      - name: Build semre, and pack it with the clone
        env:
          NAME: ${{ github.event.repository.name }}
        run: |
          cargo install --locked --git https://github.com/OWNER/semre --root .semre
          tar -cf input.tar .semre/bin "./$NAME"
      - uses: actions/upload-artifact@v7
        with:
          name: input
          path: input.tar
          retention-days: 1

  scan:
    needs: prepare
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: input
      - name: Scan one shard
        env:
          NAME: ${{ github.event.repository.name }}
          SHARD: ${{ matrix.shard }}
          SHARDS: ${{ strategy.job-total }}
        # A shard has done its job once it has written a report. The merge gives the verdict.
        run: |
          tar -xf input.tar
          .semre/bin/semre scan --history "./$NAME" --shard "$SHARD/$SHARDS" \
            --format json --output "shard-$SHARD.json" || test -s "shard-$SHARD.json"
      - uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: shard-${{ matrix.shard }}.json

  merge:
    needs: scan
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - name: Merge the shards
        run: |
          tar -xf input.tar .semre/bin
          .semre/bin/semre merge shard-*.json --output audit.json --output audit.html \
            --format markdown --output "$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: audit
          path: audit.*
