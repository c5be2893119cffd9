#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Usage: run.sh [--all | --sanitize | --sanitize-threads]
# Each option adds the heavy tests, their packages, and every instruction set.
# Tests on the public scans skip until Testing/Data/fetch.py has got them, or JDTI_TEST_DATA names their folder.
set -euo pipefail
cd "$(dirname "$0")/.."

preset="test" level="all" this_machine_only=OFF target=all left_out=pytest
chosen=(--heavy)
export JDTI_BUILD_DIR=$PWD/build
case $#${1:-} in
0) level="test" this_machine_only=ON target=light-tests left_out='pytest|heavy' chosen=() ;;
1--all) ;;
1--sanitize | 1--sanitize-threads)
  preset=${1#--}
  JDTI_BUILD_DIR=$PWD/build-$preset
  # An ordinary interpreter cannot load a sanitized extension.
  chosen+=(--ignore Testing/Python)
  # ITK's pool waits for its workers in compiled code that the thread sanitizer cannot see; this threader joins them.
  [[ $preset == sanitize ]] || export ITK_GLOBAL_DEFAULT_THREADER=Platform
  ;;
*)
  echo "usage: $0 [--all | --sanitize | --sanitize-threads]" >&2
  exit 2
  ;;
esac
python=${JDTI_VENV:-build/venv}/bin/python

Utilities/bootstrap.sh "$level"
echo "Building the tests"
Utilities/build.sh "$preset" -DJDTI_THIS_MACHINE_ONLY=$this_machine_only $target
# pytest runs by itself, to show its progress and its skips.
ctest --preset "$preset" --parallel 2 --label-exclude "$left_out"
# The packages are installed uncompiled, so each Python that a test starts would compile them anew.
unset PYTHONDONTWRITEBYTECODE
# The tests already keep every core busy, and idle threads of BLAS spin.
OPENBLAS_NUM_THREADS=1 "$python" -m pytest Testing --numprocesses auto --maxprocesses 4 --dist worksteal "${chosen[@]}"
