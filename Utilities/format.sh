#!/usr/bin/env bash
# Formats the C++ and Python sources in place.
set -euo pipefail
cd "$(dirname "$0")/.."
git ls-files -z --cached --others --exclude-standard '*.h' '*.hxx' '*.cxx' | xargs -0 clang-format -i
"${JDTI_VENV:-build/venv}/bin/ruff" format --quiet .
