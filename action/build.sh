#!/usr/bin/env bash
# Builds the Action's own source into $SEMRE.
# shellcheck source=action/common.sh
source "$GITHUB_ACTION_PATH/action/common.sh"

command -v cargo >/dev/null ||
    fail "there is no release to download and no cargo to build with: install Rust, or set the input 'binary'"

# Cargo obeys the folder that it starts in, which must not be the pull request's.
cd "$GITHUB_ACTION_PATH" || exit
cargo install --locked --force --path . --root "$RUNNER_TEMP/semre-build"
cp "$RUNNER_TEMP/semre-build/bin/$(basename "$SEMRE")" "$SEMRE"
