#!/usr/bin/env bash
# Runs the Slicer modules through 3D Slicer's own module logic, with no window. Slicer's libraries take 1 GB and bring
# their own VTK, so they get an environment to themselves, in build-ports/slicer.
set -euo pipefail
# shellcheck source=Testing/Ports/common.sh
source "$(dirname "$0")/common.sh"

Utilities/bootstrap.sh test
install_apart build-ports/slicer slicer-core==5.13.31053.0 -r <(grep -E '^(nibabel|pytest)=' Testing/requirements.txt)
Utilities/build.sh release jdti slicer
check_on_scans build-ports/slicer/bin/python Testing/Ports/check_slicer.py
