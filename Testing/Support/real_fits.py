"""Tensors fitted to the public scans, as users fit them."""

import nibabel as nib
import numpy as np
from dipy.core.gradients import gradient_table
from dipy.reconst.dti import TensorModel


def fit_by_dipy(signal, stem):
    """In lower order, along the axes of the b-vectors."""
    table = gradient_table(np.loadtxt(f"{stem}.bval"), bvecs=np.loadtxt(f"{stem}.bvec").T)
    return TensorModel(table, fit_method="LS").fit(signal).lower_triangular().astype(np.float32)


def fit_by_mrtrix(run_peer, scan, stem, output, *options):
    """In diagonal order and RAS."""
    run_peer("dwi2tensor", scan, output, "-fslgrad", f"{stem}.bvec", f"{stem}.bval", "-iter", 0, "-force", *options)
    return nib.load(output).get_fdata(dtype=np.float32) if str(output).endswith(".nii") else None
