"""Inputs and comparisons for the tests of the Python package."""

import numpy as np
from tensor_files import random_tensors, to_components


def flawed_tensors(shape=(19, 17, 18), seed=0):
    """With background, a tensor that is not positive definite, and one that is not finite."""
    tensors = random_tensors(shape, seed)
    tensors[4, 3, 2] = np.diag([1e-3, 5e-4, -1e-4])
    tensors[5, 5, 1, 0, 0] = np.nan
    return tensors


def flawed_components(shape=(19, 17, 18), seed=0, order="upper", dtype=np.float32):
    return np.ascontiguousarray(to_components(flawed_tensors(shape, seed), order), dtype)


def assert_close(actual, expected, tolerance=2e-5):
    """Relative to the largest value. Background must match exactly."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    assert expected.any()
    assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max()
    if actual.ndim > 3:
        voxel = tuple(range(3, actual.ndim))
        assert (actual.any(voxel) == expected.any(voxel)).all()
