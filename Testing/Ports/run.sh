#!/usr/bin/env bash
# Builds everything that needs no ITK for another system, in build-ports/PORT, and tests it there if it can be run.
# It installs what it needs, on Debian for x86-64.
# Usage: run.sh arm64|windows|clang|macos [CMAKE_OPTION...]
set -euo pipefail
# shellcheck source=Testing/Ports/common.sh
source "$(dirname "$0")/common.sh"
port=${1:-}
build=$PWD/build-ports/$port
toolchains=$PWD/CMake/Toolchains
options=(-DCMAKE_BUILD_TYPE=Release -DJDTI_USE_ITK=OFF -DJDTI_BUILD_TESTS=ON -DJDTI_FAST_CODECS=OFF
  -DJDTI_GOOGLETEST_SOURCE_DIR=/usr/src/googletest)
python=${JDTI_VENV:-build/venv}/bin/python

# Unpacks Debian's zlib for Arm, and leaves the system's own list of architectures alone.
get_arm_zlib() {
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State::Lists="$build/apt" -o Dir::State::Status=/dev/null -o Dir::Cache="$build/apt")
  [[ ! -d $build/zlib ]] || return 0
  mkdir -p "$build/apt/partial"
  "${apt[@]}" update
  (cd "$build/apt" && "${apt[@]}" download zlib1g-dev && dpkg-deb --extract zlib1g-dev_*.deb "$build/zlib")
}

use_zig() {
  local venv=$PWD/build-ports/zig
  Utilities/bootstrap.sh test
  install_apart "$venv" ziglang==0.17.1
  options+=(--toolchain "$toolchains/Zig.cmake" -DJDTI_ZIG_TARGET="$1" -DZLIB_INCLUDE_DIR=/usr/include
    -DJDTI_ZIG="$("$venv/bin/python" -c 'import ziglang; print(ziglang.__path__[0])')/zig")
}

case $port in
arm64)
  Utilities/bootstrap.sh test g++-aarch64-linux-gnu qemu-user
  get_arm_zlib
  options+=(--toolchain "$toolchains/Arm64Linux.cmake" -DZLIB_INCLUDE_DIR="$build/zlib/usr/include"
    -DZLIB_LIBRARY="$build/zlib/usr/lib/aarch64-linux-gnu/libz.a")
  # It starts its own program again, which qemu cannot follow.
  export GTEST_FILTER=-Linux.AProgramFlushesOnlyWhatReplacesAnInput
  ;;
windows)
  Utilities/bootstrap.sh test g++-mingw-w64-x86-64-posix libz-mingw-w64-dev wine wine64
  options+=(--toolchain "$toolchains/MinGW.cmake")
  export WINEPREFIX=$build/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml= LC_ALL=C.UTF-8
  ;;
clang)
  use_zig x86_64-linux-gnu.2.17
  options+=(-DZLIB_LIBRARY=/usr/lib/x86_64-linux-gnu/libz.a)
  ;;
macos)
  use_zig aarch64-macos.13.3
  options+=(-DZLIB_LIBRARY="$PWD/Testing/Ports/libz.tbd")
  ;;
*)
  echo "usage: $0 arm64|windows|clang|macos [CMAKE_OPTION...]" >&2
  exit 2
  ;;
esac

# This machine's flags may mean nothing to the other compiler.
CFLAGS='' CXXFLAGS='' LDFLAGS='' build_folder "$build" "${options[@]}" "${@:2}"
if [[ $port == macos ]]; then
  echo "Compiled and linked for macOS. Nothing was run."
  exit 0
fi

if [[ $port == windows ]]; then
  # Otherwise Wine starts its services anew for each program, and they keep the pipes of a test open.
  mkdir -p "$WINEPREFIX"
  wineserver --persistent
  # Wine's folder links to /, and the build of a source distribution would follow that.
  trap 'wineserver --kill; rm -rf "$WINEPREFIX"' EXIT
  wineboot >/dev/null 2>&1
fi
ctest --test-dir "$build" --output-on-failure --label-exclude pytest
Utilities/build.sh release jdti
JDTI_PORT_DIR=$build check_on_scans "$python" Testing/Ports/check_port.py
