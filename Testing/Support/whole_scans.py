"""The whole public scans, air included, as each of three programs would fit them."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest

BRAINS = ("canon12", "canon12_oblique", "coarse13", "philips16", "siemens20", "uih16", "uih16_oblique")
#: Its b-vectors came from the converter with x mirrored.
MIRRORED = "canon12_mirrored"
CORDS = ("cord_ge", "cord_philips", "cord_prisma", "cord_prisma2")
PHANTOMS = ("fibercup650", "fibercup1500", "liquid_crystal", "water")
SCANS = (*BRAINS, MIRRORED, *CORDS, *PHANTOMS)
#: The layout in which each program's fit is saved.
FITTERS = {"mrtrix": "mrtrix", "dipy": "ants", "fsl": "fsl"}


@dataclass
class WholeScan:
    folder: Path

    @classmethod
    def named(cls, data, name):
        if not (data / "whole" / name).is_dir():
            pytest.skip(f"whole/{name} is absent; Testing/Data/make_scans.py makes it")
        return cls(data / "whole" / name)

    def __getattr__(self, part):
        """The files: dwi, bval, bvec and mask."""
        return self.folder / {"dwi": "dwi.nii.gz", "bval": "dwi.bval", "bvec": "dwi.bvec", "mask": "mask.nii.gz"}[part]

    @cached_property
    def inside(self):
        return np.asarray(nib.load(self.mask).dataobj) > 0

    def fit(self, fitter, masked, cache):
        """The file of a fit. Each voxel is fitted alone, so the masked fit is cut from the whole one."""
        path = cache / f"{self.folder.name}-{fitter}{'-masked' * masked}.nii"
        if not path.exists():
            partial = path.with_name(f"{os.getpid()}-{path.name}")
            if masked:
                whole = nib.load(self.fit(fitter, False, cache))
                values = np.asarray(whole.dataobj).copy()
                values[~self.inside] = 0
                nib.Nifti1Image(values, whole.affine, whole.header).to_filename(partial)
            else:
                self.fit_with(fitter, self.bvec, partial)
            partial.replace(path)
        return path

    def fit_with(self, fitter, bvec, output, *options):
        if fitter == "mrtrix":
            if not shutil.which("dwi2tensor"):
                pytest.skip("dwi2tensor is not installed")
            command = ["dwi2tensor", "-quiet", "-force", "-nthreads", "0", "-fslgrad", bvec, self.bval, *options]
            subprocess.run([*command, self.dwi, output], check=True)
            return
        scan, b, directions = nib.load(self.dwi), np.loadtxt(self.bval), np.loadtxt(bvec).T
        signals = scan.get_fdata(dtype=np.float32)
        if fitter == "dipy":
            image = nib.Nifti1Image(_by_dipy(signals, b, directions, scan.affine)[:, :, :, None], scan.affine)
            image.header.set_intent("symmetric matrix", (3,))
        else:
            image = nib.Nifti1Image(_as_dtifit_would(signals, b, directions), scan.affine)
        image.to_filename(output)


def _by_dipy(signals, b, directions, affine):
    """Weighted, with eigenvalues clipped. DIPY takes the b-vectors along the voxel axes."""
    from dipy.core.gradients import gradient_table
    from dipy.reconst.dti import TensorModel

    along_voxels = directions * [-1 if np.linalg.det(affine) > 0 else 1, 1, 1]
    fit = TensorModel(gradient_table(b, bvecs=along_voxels)).fit(signals, mask=signals.any(axis=-1))
    return np.float32(fit.lower_triangular())


def _as_dtifit_would(signals, b, directions):
    """Ordinary least squares, with no clipping. FSL itself is in neither Debian nor PyPI."""
    x, y, z = directions.T
    design = np.c_[-b[:, None] * np.c_[x * x, 2 * x * y, 2 * x * z, y * y, 2 * y * z, z * z], np.ones(len(b))]
    unweighted = signals[..., b.argmin(), None]
    logarithms = np.log(np.maximum(signals, np.maximum(0.01 * unweighted, 1e-3)))
    return np.float32(logarithms @ np.linalg.pinv(design)[:6].T * (unweighted > 0))
