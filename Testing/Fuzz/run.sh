#!/usr/bin/env bash
# Fuzzes the file code under the address and undefined-behaviour sanitizers. Needs clang with libFuzzer, and nibabel.
# Usage: Testing/Fuzz/run.sh [SECONDS]. The corpus, and any input that fails, stay in build-fuzz/.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$root/build-fuzz"
cd "$root/build-fuzz"

# The sources are named here because the project's own build would need ITK and the SIMD kernels under clang too.
sources=("$root"/Testing/Fuzz/HeaderFuzzer.cxx "$root"/Modules/IO/src/*.cxx
  "$root"/Modules/Kernels/src/jdti{Execution,Frame,Grid,Order,VolumeView}.cxx)
clang++ -std=c++17 -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -I"$root/Modules/IO/include" -I"$root/Modules/IO/src" -I"$root/Modules/Kernels/include" \
  "${sources[@]}" -lisal -o HeaderFuzzer
python3 "$root/Testing/Fuzz/make_seeds.py" .
TMPDIR=. ./HeaderFuzzer corpus -max_total_time="${1:-600}" -max_len=4096 -timeout=10 -malloc_limit_mb=128 -print_final_stats=1
