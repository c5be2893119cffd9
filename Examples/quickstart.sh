#!/usr/bin/env bash
# Installs what is missing and builds jdti. Then it denoises, smooths and downsamples a tensor file, or a noisy phantom,
# runs the ITK example, and draws the results. Usage: quickstart.sh [TENSOR_FILE]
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
input=noisy.nii.gz
(($# == 0)) || input=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
shopt -s nocasematch
case $input in
*.nrrd | *.nhdr) ending=nrrd ;;
*.mha | *.mhd) ending=mha ;;
*.mif | *.mif.gz | *.mih) ending=mif ;;
*) ending=nii.gz ;;
esac

build() {
  "$root/Utilities/build.sh" quick "$@"
}
jdti() {
  "$root/build/bin/jdti" "$@" --force --quiet
}
shown() {
  echo "  \$ jdti $*"
  jdti "$@"
}
error() {
  jdti compare "$1" "$2" | awk '$1 == "median:" { printf "%.3f", $2 }'
}

"$root/Utilities/bootstrap.sh" build
[[ -x $root/build/bin/jdti ]] || echo "Building jdti, which takes 1 to 2 minutes on two cores"
build jdti
mkdir -p "$results"
cd "$results"

echo "Filtering, in $results"
(($# == 1)) || shown phantom "$input" --snr 10 --truth truth.nii.gz
shown denoise "$input" "denoised.$ending"
shown smooth "$input" "smoothed.$ending"
shown downsample "$input" "downsampled.$ending" --factor 2
if (($# == 0)); then
  jdti downsample truth.nii.gz truth-downsampled.nii.gz --factor 2
  echo "The error, as the median Jeffreys divergence from the truth:"
  echo "  before       $(error truth.nii.gz "$input")"
  echo "  denoised     $(error truth.nii.gz denoised.nii.gz)"
  echo "  smoothed     $(error truth.nii.gz smoothed.nii.gz)"
  echo "  downsampled  $(error truth-downsampled.nii.gz downsampled.nii.gz), from the downsampled truth"
fi

[[ -x $root/build/bin/SmoothAndDownsample ]] || echo "Building the ITK example and the viewer, which takes up to a minute"
build quickstart
echo "  \$ SmoothAndDownsample $input itk.$ending"
"$root/build/bin/SmoothAndDownsample" "$input" "itk.$ending"

draw() {
  jdti view "$input" "$1.$ending" --screenshot "$1.png" && echo "  $results/$1.png: $2"
}
echo "Pictures, each with the input on the left:"
{
  draw denoised "noise goes, and the borders of tracts stay" &&
    draw smoothed "borders blur too, as a comparison of subjects may need" &&
    draw downsampled "an eighth of the voxels, with the anatomy in place"
} || echo "The volumes are written, but there are no pictures." >&2
echo "The program is $root/build/bin/jdti"
