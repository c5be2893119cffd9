#!/usr/bin/env bash
# Installs the package in new environments outside the checkout, from a wheel and from the last commit, and smooths a
# scan with each. It compiles the kernels twice, so Testing/run.sh leaves it out. Usage: check_installs.sh [TENSORS.nii]
set -euo pipefail
scan=${1:+$(realpath "$1")}
cd "$(dirname "$0")/../.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

Utilities/bootstrap.sh test
Utilities/build.sh test jdti
python=$(realpath --no-symlinks "${JDTI_VENV:-build/venv}/bin/python")
cd "$scratch"
unset PYTHONPATH
if [[ -z $scan ]]; then
  scan=$scratch/phantom.nii
  "$root/build/bin/jdti" phantom "$scan" --size 48 --quiet
fi
"$root/build/bin/jdti" smooth "$scan" expected.nii --sigma 2.5 --quiet

# check NAME SOURCE
check() {
  "$python" -m venv "$1"
  local pip=("$1/bin/python" -m pip --disable-pip-version-check)
  "${pip[@]}" install --quiet "$2"
  echo "$1: installed $("${pip[@]}" freeze | cut -d= -f1 | cut -d' ' -f1 | xargs)"
  "$1/bin/python" -c 'import jdti; assert abs(jdti.metrics([3, 0, 0, 2, 0, 1], "md") - 2) < 1e-12'

  local libraries
  libraries=$(ldd "$1"/lib/python*/site-packages/jdti/_core*.so | awk '{ print $1 }' | xargs)
  echo "$1: needs $libraries"
  if grep -qiE 'itk|vtk|hwy' <<<"$libraries"; then
    exit 1
  fi

  "${pip[@]}" install --quiet nibabel
  "$1/bin/python" - "$scan" <<'PYTHON'
import sys

import jdti
import nibabel as nib
import numpy as np

actual, expected = jdti.smooth(nib.load(sys.argv[1]), sigma=2.5).get_fdata(), nib.load("expected.nii").get_fdata()
error = np.abs(actual - expected).max() / np.abs(expected).max()
print(f"{jdti.__file__} differs from the command line by {error:.1e}")
assert error < 1e-5
PYTHON
}

# By way of the source distribution, which shows that it lacks nothing.
"$python" -m build --outdir dist "$root" >build.log 2>&1 || { cat build.log >&2 && exit 1; }
du -h dist/*
check wheel dist/*.whl
check git "git+file://$root"

# Every test of the package, on the wheel's own build.
"$python" -m pip install --quiet --disable-pip-version-check --no-deps --target site dist/*.whl
PYTHONPATH=$scratch/site JDTI_TEST_INSTALLED=1 "$python" -m pytest -q "$root/Testing/Python"
