"""Reads tensors with ITK, smooths and halves them with jdti, and goes on in ITK with their FA.

Usage: itk_pipeline.py TENSORS OUTPUT_MASK, where TENSORS is NRRD, MetaImage, or NIfTI as ANTs writes it.
"""

import sys

import itk
import jdti


def main(source: str, output: str) -> None:
    # itk.imread cannot choose a pixel type for a tensor file.
    reader = itk.ImageFileReader[itk.VectorImage[itk.F, 3]].New(FileName=source)
    coarse = jdti.downsample(jdti.smooth(reader.GetOutput(), sigma=2.5), 2)
    white_matter = itk.binary_threshold_image_filter(jdti.metrics(coarse, "fa"), lower_threshold=0.25, inside_value=1)
    itk.imwrite(white_matter, output)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
