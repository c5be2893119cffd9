#!/usr/bin/env bash
# Fuzzes the file code under the address and undefined-behaviour sanitizers. Needs clang with libFuzzer, and Testing/run.sh first.
# Usage: Testing/Fuzz/run.sh [SECONDS [LIBFUZZER_OPTION...]].
# Each fuzzer runs that long: for images, transforms and tables. FUZZERS=Header, Transform or Table runs one alone.
# The corpora, and any input that fails, stay in build-fuzz/.
# The targets work on fixed names there, so they cannot take -fork or -jobs.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$root/build-fuzz"
cd "$root/build-fuzz"

# Only what meets a file's bytes is instrumented. The SIMD kernels come from the project's own build.
kernels=${JDTI_BUILD_DIR:-$root/build}/Modules/Kernels/libJeffreysDTIKernels.a
if [[ ! -f $kernels ]]; then
  echo "$kernels is absent; build jdti first" >&2
  exit 1
fi
sources=("$root"/Testing/Fuzz/*.cxx "$root"/Modules/Files/src/*/*.cxx "$root"/Modules/Kernels/src/Volume/*.cxx
  "$root"/Modules/Kernels/src/Anatomy/*.cxx "$root"/Modules/Kernels/src/Tensors/jdti{Sample,Screening,Tissue}.cxx
  "$root"/Modules/Kernels/src/Resampling/jdti{TransformChain,Warps}.cxx "$root"/Modules/Kernels/src/Fitting/jdti{Protocol,Residuals}.cxx)
flags=(-std=c++17 -O1 -g1 "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all -DJDTI_HAS_ISAL
  -DJDTI_HAS_LIBDEFLATE -I"$root"/Modules/{Files,Kernels}/{include,src} -I"$root/Modules/Centroids/include")
rm -f ./*.o
printf '%s\0' "${sources[@]}" |
  xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" "${CMAKE_CXX_COMPILER_LAUNCHER:-env}" clang++ "${flags[@]}" -c
python=${JDTI_VENV:-$root/build/venv}/bin/python
"$python" "$root/Testing/Fuzz/make_seeds.py" .
"$python" "$root/Testing/Fuzz/make_transform_seeds.py" transforms
"$python" "$root/Testing/Fuzz/make_table_seeds.py" tables
for name in ${FUZZERS:-Header Transform Table}; do
  # The library is built in units, which repeat the instrumented files; the first definition is taken.
  clang++ "${flags[@]}" -Wl,--allow-multiple-definition "${name}Fuzzer.o" ./jdti*.o "$kernels" -lisal -ldeflate -o "${name}Fuzzer"
  corpus=$([[ $name == Header ]] && echo corpus || echo "${name,}s")
  TMPDIR=. "./${name}Fuzzer" "$corpus" -max_total_time="${1:-600}" -max_len=4096 -timeout=10 -malloc_limit_mb=128 \
    -print_final_stats=1 "${@:2}"
done
