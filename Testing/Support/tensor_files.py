"""Writes and reads tensor files with nibabel, pynrrd and SimpleITK, following each package's convention."""

import nibabel as nib
import nrrd
import numpy as np
from scipy.linalg import polar
from scipy.spatial.transform import Rotation
from tensor_reference import FULL_FROM

LPS = np.diag([-1.0, -1, 1])


def oblique_affine(handedness=1, shear=0.0):
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_rotvec([0.3, -0.2, 0.4]).as_matrix() @ np.diag([2.0 * handedness, 2.5, 3])
    affine[:3, 1] += shear * affine[:3, 0]
    affine[:3, 3] = 10, -20, 30
    return affine


def random_tensors(shape=(9, 8, 7), seed=0):
    """Float32 values like those of tissue in mm^2/s, with some background."""
    random = np.random.default_rng(seed)
    axes = Rotation.random(int(np.prod(shape)), random).as_matrix().reshape(*shape, 3, 3)
    tensors = (axes * random.uniform(3e-4, 1.7e-3, (*shape, 1, 3))) @ axes.swapaxes(-1, -2)
    tensors[1:2, 1:] = 0
    return to_matrices(to_components(tensors).astype(np.float32)).astype(float)


def to_components(tensors, order="upper"):
    return tensors.reshape(*tensors.shape[:3], 9)[..., [FULL_FROM[order].index(c) for c in range(6)]]


def to_matrices(components, order="upper"):
    shape = components.shape[:3]
    return components.reshape(*shape, 6)[..., FULL_FROM[order]].reshape(*shape, 3, 3)


def frame_to_ras(frame, affine):
    axes = polar(affine[:3, :3] / np.linalg.norm(affine[:3, :3], axis=0))[0]
    fsl = axes @ np.diag([-np.sign(np.linalg.det(axes)), 1, 1])
    return {"ras": np.eye(3), "lps": LPS, "voxel": axes, "fsl": fsl}[frame]


def turned(tensors, matrix):
    return matrix @ tensors @ matrix.T


NIFTI_CONVENTIONS = {"fsl": ("upper", "fsl"), "mrtrix": ("diagonal", "ras"), "ants": ("lower", "voxel")}


def nifti_image(world, affine, convention, kind=nib.Nifti1Image, dtype=np.float32, endian="<"):
    order, frame = NIFTI_CONVENTIONS[convention]
    components = to_components(turned(world, frame_to_ras(frame, affine).T), order)
    image = kind(
        components[:, :, :, None] if convention == "ants" else components, affine, kind.header_class(None, endian)
    )
    image.set_data_dtype(dtype)
    if convention == "ants":
        image.header["intent_code"] = 1005
    if convention == "mrtrix":
        image.header["descrip"] = b"MRtrix version: 3.0.3"
    return image


def nifti_in_world(path, convention):
    order, frame = NIFTI_CONVENTIONS[convention]
    image = nib.load(path)
    assert image.shape[3:] == ((1, 6) if convention == "ants" else (6,))
    return turned(to_matrices(image.get_fdata(), order), frame_to_ras(frame, image.affine))


def save_nrrd(path, world, affine, components=6, space="RAS", measurement=None, last=False, **fields):
    to_ras = {"RAS": np.eye(3), "LPS": LPS, "LAS": np.diag([-1.0, 1, 1])}[space]
    tensors = turned(world, (to_ras if measurement is None else to_ras @ measurement).T)
    values = tensors.reshape(*world.shape[:3], 9) if components == 9 else to_components(tensors)
    if components == 7:
        inside = values.any(-1, keepdims=True)
        values = np.concatenate([np.where(inside, 0.9, 0.3), np.where(inside, values, 5e-3)], -1)
    kind = {6: "3D-symmetric-matrix", 7: "3D-masked-symmetric-matrix", 9: "3D-matrix"}[components]
    place = 3 if last else 0
    header = {
        "space": space,
        "space directions": np.insert((to_ras @ affine[:3, :3]).T, place, np.nan, 0),
        "space origin": to_ras @ affine[:3, 3],
        "kinds": ["domain"] * place + [kind] + ["domain"] * (3 - place),
        **({} if measurement is None else {"measurement frame": measurement.T}),
    }
    nrrd.write(str(path), np.moveaxis(values, 3, place).astype(np.float32), header | fields)


def nrrd_in_world(path):
    """The tensors in RAS, and the affine."""
    values, header = nrrd.read(str(path))
    directions = np.array([[np.nan] * 3 if row is None else row for row in header["space directions"]])
    place = int(np.isnan(directions[:, 0]).argmax())
    values = np.moveaxis(values, place, 3)
    to_ras = np.diag(
        [
            1.0 if header["space"][0] in "Rr" else -1,
            -1 if "P" in header["space"][:3] or "post" in header["space"] else 1,
            1,
        ]
    )
    tensors = values.reshape(*values.shape[:3], 3, 3) if values.shape[3] == 9 else to_matrices(values[..., -6:])
    affine = nib.affines.from_matvec(to_ras @ np.delete(directions, place, 0).T, to_ras @ header["space origin"])
    return turned(tensors, to_ras @ header["measurement frame"].T), affine
