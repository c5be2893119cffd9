"""Tensor files to and from matrices in RAS, by each package's convention and with no code of jdti's."""

from pathlib import Path

import nibabel as nib
import nrrd
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation
from tensor_reference import FULL_FROM

Array = NDArray[np.float64]
FLIP = np.diag([-1.0, -1, 1])
ORDER_OF = {"fsl": "upper", "mrtrix": "diagonal", "ants": "lower", "teem": "upper"}


def rotation(*degrees: float) -> Array:
    return np.asarray(Rotation.from_rotvec(degrees, degrees=True).as_matrix())


def centred(shape: tuple[int, ...], axes: Array) -> Array:
    """An affine that puts the middle of the grid at the world's origin."""
    return np.asarray(nib.affines.from_matvec(axes, -axes @ (np.array(shape[:3]) - 1) / 2))


def voxel_centres(shape: tuple[int, ...], affine: Array) -> Array:
    return np.asarray(nib.affines.apply_affine(affine, np.moveaxis(np.indices(shape[:3]), 0, -1)))


def random_tensors(shape: tuple[int, ...], seed: int = 0) -> Array:
    factors = np.random.default_rng(seed).normal(size=(*shape, 3, 6))
    return 2e-4 * factors @ factors.swapaxes(-1, -2)


def frame_of(convention: str, affine: Array) -> Array:
    axes = affine[:3, :3] / np.linalg.norm(affine[:3, :3], axis=0)
    if convention == "fsl":
        return np.asarray(axes * [-np.sign(np.linalg.det(axes)), 1, 1])
    return np.eye(3) if convention == "mrtrix" else axes


def save(stem: Path, tensors: Array, affine: Array, convention: str = "fsl", dtype: type = np.float32) -> Path:
    """Teem's files get a measurement frame of their own."""
    frame = FLIP @ rotation(20, 50, -10) if convention == "teem" else frame_of(convention, affine)
    places = [FULL_FROM[ORDER_OF[convention]].index(component) for component in range(6)]
    values: Array = (frame.T @ tensors @ frame).reshape(*tensors.shape[:3], 9)[..., places].astype(dtype)
    if convention == "teem":
        header = {
            "space": "left-posterior-superior",
            "kinds": ["3D-masked-symmetric-matrix", "space", "space", "space"],
            "space directions": np.r_[np.full((1, 3), np.nan), (FLIP @ affine[:3, :3]).T],
            "space origin": FLIP @ affine[:3, 3],
            "measurement frame": (FLIP @ frame).T,
        }
        nrrd.write(f"{stem}.nrrd", np.moveaxis(np.insert(values, 0, 1, axis=-1), -1, 0), header)
        return Path(f"{stem}.nrrd")
    image = nib.Nifti1Image(values[..., None, :] if convention == "ants" else values, affine)
    if convention == "ants":
        image.header.set_intent("symmetric matrix", (3,))
    image.to_filename(f"{stem}.nii")
    return Path(f"{stem}.nii")


def load(path: Path, convention: str = "fsl") -> Array:
    values: ArrayLike
    if convention == "teem":
        stored, header = nrrd.read(str(path))
        assert header["space"] == "left-posterior-superior"
        values, frame = np.moveaxis(stored[1:], 0, -1), FLIP @ header["measurement frame"].T
    else:
        image = nib.Nifti1Image.from_filename(path)
        values, frame = image.get_fdata().reshape(*image.shape[:3], 6), frame_of(convention, image.affine)
    full = np.asarray(values, dtype=float)[..., FULL_FROM[ORDER_OF[convention]]]
    return np.asarray(frame @ full.reshape(*full.shape[:3], 3, 3) @ frame.T)
