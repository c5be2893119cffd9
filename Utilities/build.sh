#!/usr/bin/env bash
# Configures and builds a CMake preset. Usage: build.sh PRESET [-DOPTION=VALUE...] [TARGET...]
set -euo pipefail
cd "$(dirname "$0")/.."
preset=$1
shift
options=()
while [[ ${1:-} == -D* ]]; do
  options+=("$1")
  shift
done

# ITK's package files print pages about programs that we do not use.
if ! log=$(cmake --preset "$preset" "${options[@]}" 2>&1); then
  echo "$log" >&2
  exit 1
fi

# A compiler working on ITK or Eigen takes up to about 1.5 GB.
jobs=$(getconf _NPROCESSORS_ONLN)
if [[ -r /proc/meminfo ]]; then
  affordable=$(awk '/^MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo)
  ((affordable >= jobs)) || jobs=$((affordable > 0 ? affordable : 1))
fi
build=(cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" ${1:+--target} "$@")
if [[ -t 1 ]]; then
  "${build[@]}"
elif ! log=$("${build[@]}" 2>&1); then
  echo "$log" >&2
  exit 1
else
  # Away from a terminal, Ninja would print a line for every file.
  grep -A6 'warning:' <<<"$log" >&2 || true
fi
