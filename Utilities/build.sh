#!/usr/bin/env bash
# Configures and builds a CMake preset. Usage: build.sh PRESET [TARGET...]
set -euo pipefail
cd "$(dirname "$0")/.."
preset=$1
shift

# ITK's package files print pages about programs that we do not use.
if ! log=$(cmake --preset "$preset" 2>&1); then
  echo "$log" >&2
  exit 1
fi

# A compiler working on ITK or Eigen takes up to about 1.5 GB.
jobs=$(getconf _NPROCESSORS_ONLN)
if [[ -r /proc/meminfo ]]; then
  affordable=$(awk '/^MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo)
  ((affordable >= jobs)) || jobs=$((affordable > 0 ? affordable : 1))
fi
cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" ${1:+--target} "$@"
