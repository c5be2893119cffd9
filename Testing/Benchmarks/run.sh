#!/usr/bin/env bash
# Installs what is missing, builds, and prints the speed comparison. Usage: run.sh [--repeats N]
set -euo pipefail
cd "$(dirname "$0")/../.."

Utilities/bootstrap.sh all >&2
Utilities/build.sh test jdti FilterBenchmark >&2
"${JDTI_VENV:-build/venv}/bin/python" Testing/Benchmarks/compare.py build/bin "$@"
