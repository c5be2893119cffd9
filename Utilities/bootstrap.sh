#!/usr/bin/env bash
# Installs the packages that are missing, on Debian or Ubuntu; elsewhere, names what is needed.
# Usage: bootstrap.sh [build|test|all|lint [PACKAGE...]]; each level includes those before it.
set -euo pipefail
cd "$(dirname "$0")/.."
level=${1:-build}

packages=(g++ gcc cmake ninja-build libinsighttoolkit5-dev libhwy-dev libcli11-dev zlib1g-dev libisal-dev
  libdeflate-dev libhdf5-dev nlohmann-json3-dev libvtk9-dev xvfb xauth libgl1-mesa-dri "${@:2}")
needs="a C++17 compiler, CMake 3.22, Ninja, ITK 5.2, Highway 1.0, CLI11 2.1, zlib and nlohmann-json, or later
versions; for speed, ISA-L and libdeflate; for transforms in .h5, HDF5 1.10;
for the viewer, VTK 9 and, with no display, Xvfb"
if [[ ! $level =~ ^(build|test|all|lint)$ ]]; then
  echo "usage: $0 [build|test|all|lint [PACKAGE...]]" >&2
  exit 2
fi
if [[ $level != build ]]; then
  packages+=(git libgtest-dev libbenchmark-dev libeigen3-dev python3-dev python3-venv mrtrix3 teem-apps nifti-bin
    xdotool time groff-base)
  needs+=".
For the tests: git, GoogleTest, Google Benchmark, Eigen 3.3, and Python 3.10 with venv and headers; some skip without
MRtrix, Teem, groff and xdotool"
fi
if [[ $level =~ all|lint ]]; then
  packages+=(dcm2niix chromium)
  needs+=". For the heavy tests, Chromium; and to make the whole scans, dcm2niix"
fi
if [[ $level == lint ]]; then
  packages+=(clang-format clang-tidy shellcheck doxygen)
  needs+=". For the linters: clang-format, clang-tidy, shellcheck and Doxygen"
fi

install_packages() {
  local missing=() package
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null || ! sudo -v; then
      echo "These packages are missing. Ask an administrator to run:" >&2
      echo "  apt-get install ${missing[*]}" >&2
      echo "If you have them from elsewhere, run again with JDTI_SKIP_PACKAGES=1." >&2
      exit 1
    fi
    as_root=(sudo "${as_root[@]}")
  fi
  echo "Installing ${missing[*]}"
  # One broken source must not stop an install that the others can serve.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# The Python packages of the tests go into an environment of their own, which needs no root.
install_python_packages() {
  local venv=${JDTI_VENV:-build/venv} python=python3 list=$1
  if cmp -s "Testing/$list" "$venv/$list"; then
    return 0
  fi
  # The system's Python is the one whose headers were just installed.
  if [[ -x /usr/bin/python3 ]] && command -v dpkg-query >/dev/null; then
    python=/usr/bin/python3
  fi
  echo "Installing the Python packages of Testing/$list into $venv"
  [[ -x $venv/bin/pip ]] || "$python" -m venv "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile -r "Testing/$list"
  cp "Testing/$list" "$venv/$list"
}

if [[ -n ${JDTI_SKIP_PACKAGES:-} ]]; then
  :
elif command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
  install_packages
else
  echo "This is not Debian or Ubuntu, so no package is installed. The build needs $needs." >&2
fi
[[ $level == build ]] || install_python_packages requirements.txt
[[ $level =~ build|test ]] || install_python_packages requirements-all.txt
