#!/usr/bin/env bash
# The whole battery: every scan, fitted three ways. Run Testing/run.sh and Testing/Data/make_scans.py first.
# Further arguments go to pytest, such as -k canon12.
set -euo pipefail
cd "$(dirname "$0")/../.."
OPENBLAS_NUM_THREADS=1 JDTI_TEST_STRICT=1 JDTI_TEST_DATA=${JDTI_TEST_DATA:-build/data} \
  "${JDTI_VENV:-build/venv}/bin/python" -m pytest Testing/Battery --battery --numprocesses auto --dist worksteal "$@"
