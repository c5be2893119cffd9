#!/usr/bin/env bash
# Runs the Slicer modules through 3D Slicer's own module logic, with no window. Slicer's libraries take 1 GB and bring
# their own VTK, so they get an environment to themselves, in build-ports/slicer.
set -euo pipefail
cd "$(dirname "$0")/../.."
venv=build-ports/slicer

Utilities/bootstrap.sh test
[[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check slicer-core==5.13.31053.0 nibabel -c Testing/requirements.txt pytest
Utilities/build.sh release jdti slicer
"$venv/bin/python" -m pytest -rP --show-capture=stdout Testing/Ports/check_slicer.py
