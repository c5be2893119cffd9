# shellcheck shell=bash
# What the checks in this folder share. They run from the top folder.
cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit

# build_folder FOLDER CMAKE_OPTION...
build_folder() {
  cmake -S . -B "$1" -G Ninja --log-level=WARNING "${@:2}"
  cmake --build "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}"
}

# install_apart FOLDER PIP_ARGUMENT...: a Python environment for one tool.
install_apart() {
  [[ -x $1/bin/pip ]] || python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
}

# check_on_scans PYTHON FILE: a test that skips has failed.
check_on_scans() {
  [[ -n ${JDTI_TEST_DATA:-} ]] || "$1" Testing/Data/fetch.py
  JDTI_TEST_STRICT=1 JDTI_BUILD_DIR=$PWD/build "$1" -m pytest -rfEP --show-capture=stdout --tb=short "$2"
}
