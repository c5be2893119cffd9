"""A plain NumPy and SciPy reference for smoothing and downsampling, which shares no code with jdti."""

import nibabel as nib
import numpy as np
from scipy import ndimage

FULL_FROM = {
    "upper": [0, 1, 2, 1, 3, 4, 2, 4, 5],
    "lower": [0, 1, 3, 1, 2, 4, 3, 4, 5],
    "diagonal": [0, 3, 4, 3, 1, 5, 4, 5, 2],
}


def load_matrices(path, order="upper"):
    image = nib.load(path)
    return image.get_fdata().reshape(*image.shape[:3], 6)[..., FULL_FROM[order]].reshape(*image.shape[:3], 3, 3)


def spectral(matrices, function):
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def foreground_of(tensors, mask=True):
    return np.isfinite(tensors).all((-1, -2)) & (tensors != 0).any((-1, -2)) & mask


def automatic_floor(tensors, mask=True):
    diffusivity = np.trace(tensors[foreground_of(tensors, mask)], axis1=-1, axis2=-2) / 3
    return 0.1 * np.median(diffusivity[diffusivity > 0])


def centroids(tensors, add_up, keep, floor=None, mask=True):
    floor = automatic_floor(tensors, mask) if floor is None else floor
    inside = foreground_of(tensors, mask)
    floored, inverse = np.zeros_like(tensors), np.zeros_like(tensors)
    floored[inside] = spectral(tensors[inside], lambda v: np.maximum(v, floor))
    inverse[inside] = np.linalg.inv(floored[inside])
    a, b, kept = add_up(floored), add_up(inverse), keep(inside)
    root = spectral(a[kept], np.sqrt)
    result = np.zeros_like(a)
    result[kept] = root @ spectral(root @ b[kept] @ root, lambda v: v**-0.5) @ root
    return result


def smooth(tensors, sigma_in_voxels, **options):
    def add_up(values):
        for axis, sigma in enumerate(np.broadcast_to(sigma_in_voxels, 3)):
            if sigma > 0:
                x = np.arange(-np.ceil(3 * sigma), np.ceil(3 * sigma) + 1)
                values = ndimage.correlate1d(values, np.exp(-(x**2) / (2 * sigma**2)), axis, mode="constant")
        return values

    return centroids(tensors, add_up, lambda inside: inside, **options)


def downsample(tensors, factors, **options):
    def add_up(values):
        for axis, factor in enumerate(np.broadcast_to(factors, 3)):
            values = np.add.reduceat(values, np.arange(0, values.shape[axis], factor), axis)
        return values

    return centroids(tensors, add_up, lambda inside: add_up(inside.astype(int)) > 0, **options)


def worst_error(actual, expected):
    """Relative, in the Frobenius norm; background must match exactly."""
    size = np.linalg.norm(expected, axis=(-1, -2))
    assert not actual[size == 0].any()
    return (np.linalg.norm(actual - expected, axis=(-1, -2))[size > 0] / size[size > 0]).max()
