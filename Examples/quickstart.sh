#!/usr/bin/env bash
# Installs what is missing, builds jdti, then smooths and downsamples a tensor file, or a phantom, and draws the result.
# Usage: quickstart.sh [TENSOR_FILE]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
results=$root/build/quickstart

if (($# > 1)) || [[ ${1:-} == -* ]]; then
  echo "usage: $0 [TENSOR_FILE]" >&2
  exit 2
fi
if (($# == 1)) && [[ ! -f $1 ]]; then
  echo "$1: no such file; give a tensor file, or nothing for a phantom" >&2
  exit 1
fi

"$root/Utilities/bootstrap.sh" build
"$root/Utilities/build.sh" release programs
mkdir -p "$results"

run() {
  printf '\n$ jdti %s\n' "$*"
  "$root/build/bin/jdti" "$@"
}

input=${1:-$results/phantom.nii.gz}
(($# == 1)) || run phantom "$input" --force
shopt -s nocasematch
case $input in
*.nrrd | *.nhdr) extension=nrrd ;;
*.mha | *.mhd) extension=mha ;;
*.mif | *.mif.gz | *.mih) extension=mif ;;
*) extension=nii.gz ;;
esac

run info "$input"
run smooth "$input" "$results/smoothed.$extension" --force
run downsample "$input" "$results/downsampled.$extension" --factor 2 --force
run view "$input" "$results/smoothed.$extension" --screenshot "$results/before-after.png" --force ||
  echo "The volumes are written, but there is no picture." >&2

printf '\nThe results are in %s\nThe program is %s\n' "$results" "$root/build/bin/jdti"
