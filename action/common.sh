# shellcheck shell=bash
# What the steps share. They run on macOS too, so they keep to bash 3.2.
set -euo pipefail

output() {
    printf '%s=%s\n' "$1" "$2" >>"$GITHUB_OUTPUT"
}

fail() {
    local message=${1//'%'/%25}
    message=${message//$'\r'/%0D}
    echo "::error title=semre::${message//$'\n'/%0A}"
    exit 2
}

# Reads standard input.
sha256() {
    if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -c 1-64
}
