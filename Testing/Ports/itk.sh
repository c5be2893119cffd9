#!/usr/bin/env bash
# Builds this module against a build tree of ITK, in build-ports/itk, and runs the tests under the module's label. The
# tree must be built already, with the modules that itk-module.cmake names. As any external module does, this one
# leaves its libraries there. Usage: itk.sh ITK_BUILD_TREE [CMAKE_OPTION...]
set -euo pipefail
if [[ ! -f ${1:-}/ITKConfig.cmake || ! -f $1/CMakeCache.txt ]]; then
  echo "usage: $0 ITK_BUILD_TREE [CMAKE_OPTION...]" >&2
  exit 2
fi
itk=$(realpath "$1")
# shellcheck source=Testing/Ports/common.sh
source "$(dirname "$0")/common.sh"
build=$PWD/build-ports/itk

Utilities/bootstrap.sh test
build_folder "$build" -DITK_DIR="$itk" -DBUILD_TESTING=ON -DJDTI_BUILD_PROGRAMS=OFF -DJDTI_USE_VTK=OFF "${@:2}"
ctest --test-dir "$build" --output-on-failure --no-tests=error --label-regex JeffreysDTI
