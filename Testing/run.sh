#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test. Usage: run.sh [--sanitize | --sanitize-threads]
# Tests on the public scans skip until Testing/Data/fetch.py has got them, or JDTI_TEST_DATA names their folder.
set -euo pipefail
cd "$(dirname "$0")/.."

preset="test"
left_out=()
export JDTI_BUILD_DIR=$PWD/build
if [[ ${1:-} == --sanitize || ${1:-} == --sanitize-threads ]]; then
  preset=${1#--}
  JDTI_BUILD_DIR=$PWD/build-$preset
  # An ordinary interpreter cannot load a sanitized extension.
  left_out=(--ignore Testing/Python)
  # ITK's pool waits for its workers in compiled code that the thread sanitizer cannot see; this threader joins them.
  [[ $preset == sanitize ]] || export ITK_GLOBAL_DEFAULT_THREADER=Platform
elif (($# > 0)); then
  echo "usage: $0 [--sanitize | --sanitize-threads]" >&2
  exit 2
fi
if [[ -z ${JDTI_TEST_DATA:-} && -d ../shared/data ]]; then
  export JDTI_TEST_DATA=$PWD/../shared/data
fi
python=${JDTI_VENV:-build/venv}/bin/python

Utilities/bootstrap.sh test
Utilities/build.sh "$preset"
# pytest runs by itself, to show its progress and its skips.
ctest --preset "$preset" --parallel 2 --label-exclude pytest
"$python" -m pytest Testing --numprocesses auto --maxprocesses 4 --dist worksteal "${left_out[@]}"
