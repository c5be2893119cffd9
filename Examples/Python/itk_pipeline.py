"""Reads tensors with ITK, smooths and halves them with jdti, and writes them and their FA with ITK.

Usage: itk_pipeline.py TENSORS OUTPUT OUTPUT_FA, where TENSORS is NRRD, MetaImage, or NIfTI as ANTs writes it.
"""

import sys

import itk
import jdti


def main(source: str, output: str, output_fa: str) -> None:
    # itk.imread cannot choose a pixel type for a tensor file.
    reader = itk.ImageFileReader[itk.VectorImage[itk.F, 3]].New(FileName=source)
    coarse = jdti.downsample(jdti.smooth(reader.GetOutput(), sigma=2.5), 2)
    itk.imwrite(coarse, output)
    itk.imwrite(jdti.metrics(coarse, "fa"), output_fa)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
