"""Every public brain as matrices along its voxel axes, and the ways in which a frame can be wrong."""

import itertools
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
from numpy.typing import NDArray
from tensor_files import frame_to_ras, nrrd_in_world, to_matrices, turned

Array = NDArray[np.float64]
SCANS = ("biobank12", "ortho20", "philips32", "sag2x20")
BRAINS = ("axis", "ortho", "niral", *SCANS)
#: The identity, and then the 23 reflections and swaps that change a tensor.
MISTAKES = [
    np.eye(3)[list(rows)] * signs
    for rows in itertools.permutations(range(3))
    for signs in ([1, 1, 1], [-1, 1, 1], [1, -1, 1], [1, 1, -1])
]


def scan_folder(data: Path, name: str) -> Path:
    if not (data / "scans" / name).is_dir():
        pytest.skip(f"scans/{name} is absent; it is converted from public DICOM files, and so cannot be fetched")
    return data / "scans" / name


def brain(data: Path, name: str, masked: bool = True) -> tuple[Array, Array]:
    """The tensors in FSL's frame, and the affine. The scans are fitted by least squares."""
    if name == "niral":
        world, affine = nrrd_in_world(data / "niral" / "ImageTest1.nrrd")
        return turned(world, frame_to_ras("fsl", affine).T), affine
    if name not in SCANS:
        image = nib.load(data / "fsl" / f"{name}_tensor.nii.gz")
        return to_matrices(image.get_fdata()), image.affine
    folder = scan_folder(data, name)
    scan, b, (x, y, z) = (
        nib.load(folder / "dwi.nii.gz"),
        np.loadtxt(folder / "dwi.bval"),
        np.loadtxt(folder / "dwi.bvec"),
    )
    design = np.c_[-b[:, None] * np.c_[x * x, 2 * x * y, 2 * x * z, y * y, 2 * y * z, z * z], np.ones(len(b))]
    fit = np.log(np.maximum(scan.get_fdata(), 1e-3)) @ np.linalg.pinv(design).T
    inside = nib.load(folder / "mask.nii.gz").get_fdata() > 0 if masked else np.ones(scan.shape[:3])
    return to_matrices(fit[..., :6] * inside[..., None]), scan.affine
