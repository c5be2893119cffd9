#!/usr/bin/env bash
# Fuzzes the file code under the address and undefined-behaviour sanitizers. Needs clang with libFuzzer, and nibabel.
# Usage: Testing/Fuzz/run.sh [SECONDS [LIBFUZZER_OPTION...]].
# The corpus, and any input that fails, stay in build-fuzz/.
# The target works on fixed names there, so it cannot take -fork or -jobs.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$root/build-fuzz"
cd "$root/build-fuzz"

# The sources are named here because the project's own build would need ITK and the SIMD kernels under clang too.
shopt -s extglob
sources=("$root"/Testing/Fuzz/HeaderFuzzer.cxx "$root"/Modules/Files/src/!(Transforms)/!(jdtiResampled*).cxx
  "$root"/Modules/Kernels/src/Volume/jdti{Execution,Frame,Grid,Order,VolumeView}.cxx)
flags=(-std=c++17 -O1 -g1 "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all
  -I"$root/Modules/Files/include" -I"$root/Modules/Files/src" -I"$root/Modules/Kernels/include")
rm -f ./*.o
printf '%s\0' "${sources[@]}" |
  xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" "${CMAKE_CXX_COMPILER_LAUNCHER:-env}" clang++ "${flags[@]}" -c
clang++ "${flags[@]}" ./*.o -lisal -ldeflate -o HeaderFuzzer
python3 "$root/Testing/Fuzz/make_seeds.py" .
TMPDIR=. ./HeaderFuzzer corpus -max_total_time="${1:-600}" -max_len=4096 -timeout=10 -malloc_limit_mb=128 \
  -print_final_stats=1 "${@:2}"
