#!/usr/bin/env bash
# usage: ./bench.sh STUDY [--quick] [--corpus] [PATH]     (./bench.sh --help lists the studies)
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
cargo build --quiet --release --locked --features bench --manifest-path "$root/Cargo.toml"

arguments=()
for argument in "$@"; do
    if [ "$argument" = --corpus ]; then
        "$root/scripts/fetch-corpus" "$target/corpus"
        arguments+=(--corpus-dir "$target/corpus")
    else
        arguments+=("$argument")
    fi
    if [ "$argument" = simulation ] || [ "$argument" = all ]; then
        cargo build --quiet --release --locked --features simulation --manifest-path "$root/Cargo.toml" \
            --target-dir "$target/simulation"
        arguments+=(--simulator "$target/simulation/release/pargz")
    fi
done
PARGZ_BENCH_OUT=${PARGZ_BENCH_OUT:-$root/bench-out} exec "$target/release/pargz-bench" "${arguments[@]:---help}"
