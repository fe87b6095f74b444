#!/usr/bin/env bash
# usage: ./bench.sh STUDY [--quick] [--corpus] [PATH]     (./bench.sh --help lists the studies)
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
export PATH=$target/peers/bin:$PATH

# usage: build FEATURE FOLDER
build() {
    echo "bench.sh: building pargz with the feature $1; after a change that takes a minute or two" >&2
    cargo build --release --locked --features "$1" --manifest-path "$root/Cargo.toml" --target-dir "$2"
}

build bench "$target"
arguments=()
for argument in "$@"; do
    case $argument in
        --corpus)
            "$root/scripts/fetch-corpus" "$target/corpus"
            arguments+=(--corpus-dir "$target/corpus")
            ;;
        simulation | projection | all)
            build simulation "$target/simulation"
            arguments+=("$argument" --simulator "$target/simulation/release/pargz")
            ;;
        *) arguments+=("$argument") ;;
    esac
done
PARGZ_BENCH_OUT=${PARGZ_BENCH_OUT:-$root/bench-out} exec "$target/release/pargz-bench" "${arguments[@]:---help}"
