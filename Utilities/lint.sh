#!/usr/bin/env bash
# Runs every linter. It reads the compile commands that Testing/run.sh --all leaves in build/.
set -euo pipefail
cd "$(dirname "$0")/.."
tools=${JDTI_VENV:-build/venv}/bin

files() {
  git ls-files -z --cached --others --exclude-standard "$@"
}

echo "clang-format, shellcheck, ruff and mypy"
files '*.h' '*.hxx' '*.cxx' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck
"$tools/ruff" check --quiet .
"$tools/ruff" format --quiet --check .
"$tools/mypy" --no-error-summary build/python/jdti Examples Utilities Testing/Data/fetch.py Testing/Data/make_scans.py Testing/Benchmarks/python*.py

echo "doxygen"
doxygen docs/Doxyfile

echo "clang-tidy"
# A source is checked as it is compiled: alone, or through the unit that includes it.
mapfile -t compiled < <(sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | grep -F "$PWD/" | grep -v /venv/ | sort -u)
mapfile -t units < <(printf '%s\n' "${compiled[@]}" | grep '\.unit\.cxx$')
while IFS= read -r -d '' source; do
  if ! grep -qF "/$source\"" build/compile_commands.json "${units[@]}"; then
    echo "$source is compiled by no target: add it to one, and run Testing/run.sh --all" >&2
    exit 1
  fi
done < <(files '*.cxx')
# The definitions get clang past the compiler check in ITK 5.2's headers. Leaving unused templates unparsed saves a
# quarter of the time.
printf '%s\0' "${compiled[@]}" | xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" clang-tidy -p build --quiet \
  --extra-arg=-w --extra-arg=-fno-caret-diagnostics --extra-arg=-DITK_COMPILER_DETECTION_H \
  --extra-arg=-DITK_NOEXCEPT=noexcept '--extra-arg=-DITK_DEPRECATED_MSG(m)=' \
  --extra-arg=-DITK_COMPILER_CXX_STATIC_ASSERT=1 --extra-arg=-fdelayed-template-parsing
