"""Fits tensors to a diffusion-weighted scan with DIPY, denoises them with jdti, and hands them back to DIPY.

Usage: dipy_fit.py DWI BVAL BVEC MASK OUTPUT_FA
"""

import sys

import jdti
import numpy as np
from dipy.core.gradients import gradient_table
from dipy.io import read_bvals_bvecs
from dipy.io.image import load_nifti, save_nifti
from dipy.reconst.dti import TensorFit, TensorModel, eig_from_lo_tri, lower_triangular


def main(dwi: str, bval: str, bvec: str, mask: str, output: str) -> None:
    signal, affine, spacing = load_nifti(dwi, return_voxsize=True)
    inside = load_nifti(mask)[0] > 0
    bvals, bvecs = read_bvals_bvecs(bval, bvec)
    model = TensorModel(gradient_table(bvals, bvecs=bvecs))
    fit = model.fit(signal, mask=inside)

    denoised = jdti.denoise(fit.quadratic_form, spacing=spacing)

    clean = TensorFit(model, eig_from_lo_tri(lower_triangular(denoised)))
    save_nifti(output, clean.fa.astype(np.float32), affine)
    print(f"mean FA: {fit.fa[inside].mean():.3f} as fitted, {clean.fa[inside].mean():.3f} denoised")


if __name__ == "__main__":
    if len(sys.argv) != 6:
        sys.exit(__doc__)
    main(*sys.argv[1:])
