#!/bin/bash
# Builds the Python wheel, installs it far from the checkout, and checks its tests, its examples and its type stubs.
# usage: tools/wheel.sh [--git] [PROFILE]    With --git, pip builds it from the last commit, as from a URL.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
python3 -m venv venv
if [ "${1:-}" = --git ]; then
    CARGO_TARGET_DIR=$root/target MATURIN_PEP517_ARGS="--profile ${2:-dev}" \
        venv/bin/pip install -q "git+file://$root#subdirectory=bindings/python"
else
    maturin build --quiet --profile "${1:-dev}" --manifest-path "$root/bindings/python/Cargo.toml" --out .
    venv/bin/pip install -q --no-index ./secateur-*-abi3-*.whl
fi
venv/bin/pip install -q -c "$root/tools/requirements.txt" pytest mypy
venv/bin/pytest -q -p no:cacheprovider "$root/bindings/python/tests"
venv/bin/mypy --strict "$root/bindings/python/examples"
venv/bin/mypy --strict -p secateur
venv/bin/stubtest secateur
