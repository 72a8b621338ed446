#!/bin/bash
# Builds tests/outside, a user's crate with grammars of its own, and runs it. Usage: tools/outside.sh SECATEUR
set -euo pipefail
secateur=$(realpath "$1")
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/outside PLOTTER=$PWD/target/outside/plotter.rs CARGO_PROFILE_DEV_DEBUG=false
mkdir -p "$CARGO_TARGET_DIR"
"$secateur" grammar build grammars/examples/plotter.ag -o "$PLOTTER"
cp Cargo.lock tests/outside/
cd tests/outside
cargo fmt --check
cargo run --quiet
