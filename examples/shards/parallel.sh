#!/bin/sh
# Audits a repository's history in shards under GNU parallel, and writes audit.json and audit.html.
# Usage: parallel.sh REPOSITORY [SHARDS]
set -eu
repository=$1
shards=${2:-4}
reports=$(mktemp -d)
trap 'rm -rf "$reports"' EXIT

# parallel fails when a shard has findings. The merge gives the verdict, and refuses a missing shard.
seq "$shards" | parallel --quote \
    semre scan --history "$repository" --shard "{}/$shards" --format json --output "$reports/shard-{}.json" ||
    true
semre merge "$reports"/shard-*.json --output audit.json --output audit.html
