#!/usr/bin/env bash
# Installs the package in new environments outside the checkout, from the wheel and from the last commit, and runs the
# example of two scans in each. It compiles twice, so Testing/run.sh leaves it out. Usage: check_installs.sh [PYTHON]
# It needs the public scans, and takes the wheel from dist/ if one is there.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
python=${1:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

compgen -G 'dist/*.whl' >/dev/null || Utilities/wheel.sh "$python"
wheels=("$root"/dist/*.whl)
cd "$scratch"
unset PYTHONPATH

# check NAME SOURCE
check() {
  "$python" -m venv "$1"
  local pip=("$1/bin/python" -m pip --disable-pip-version-check)
  "${pip[@]}" install --quiet "$2"
  echo "$1: installed $("${pip[@]}" list --format freeze | xargs)"
  "$1/bin/jdti" phantom "$1.nii.gz" --size 24 --quiet
  "$1/bin/python" -m jdti smooth "$1.nii.gz" "$1.mif"
  "$1/bin/python" -c 'import jdti, sys; assert jdti.compare(jdti.smooth(sys.argv[1]), sys.argv[2])["maximum"] < 1e-6' \
    "$1.nii.gz" "$1.mif"
  ("$1/bin/jdti" view "$1.mif" 2>&1 || true) | grep 'jdti.plot'
  test -s "$1/share/man/man1/jdti.1" && test -s "$1/share/bash-completion/completions/jdti"

  "${pip[@]}" install --quiet antspyx dipy matplotlib pytest
  JDTI_TEST_INSTALLED=1 JDTI_TEST_STRICT=1 "$1/bin/python" -m pytest -q --heavy -p no:cacheprovider \
    "$root/Testing/Python/test_package_two_scans.py"
}

check wheel "file://${wheels[-1]}"
check git "git+file://$root"
