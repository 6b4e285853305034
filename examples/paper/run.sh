#!/bin/sh
# Runs one of the paper's nine SemREs on its sample. Further arguments go to `semre grep`:
#   run.sh spam2
#   run.sh spam2 --query 'q=llm:Is this the name of a medicine?'
# SEMRE names the binary, by an absolute path, where it is not on PATH.
set -eu
cd "$(dirname "$0")"

wanted=${1:-}
while IFS=$(printf '\t') read -r name input query pattern; do
    if [ "$name" = "$wanted" ]; then
        shift
        exec "${SEMRE:-semre}" grep --query "q=$query" "$@" "$pattern" "$input.txt"
    fi
done <semres.tsv

echo "usage: run.sh NAME [FLAG...], with one of these names:" >&2
tail -n +2 semres.tsv | cut -f 1 >&2
exit 2
