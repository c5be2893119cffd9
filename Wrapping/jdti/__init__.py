"""Smooth, downsample, denoise and average diffusion tensors by their Jeffreys centroids.

The functions on volumes take a NumPy or Dask array of shape (..., 6) or (..., 3, 3), or a nibabel, ITK or SimpleITK
image, and return the same kind. Those on sets take matrices, normals or categoricals of any dimension.
"""

from . import _core
from ._core import ConvergenceError
from ._denoise import denoise
from ._filters import downsample, smooth
from ._messages import DataWarning
from ._sets import (
    Normal,
    categorical_center,
    categorical_divergence,
    matrix_center,
    matrix_divergence,
    normal_center,
    normal_divergence,
)
from ._voxelwise import auto_floor, mean, metrics

__version__: str = _core.VERSION
__all__ = [
    "ConvergenceError",
    "DataWarning",
    "Normal",
    "auto_floor",
    "categorical_center",
    "categorical_divergence",
    "denoise",
    "downsample",
    "matrix_center",
    "matrix_divergence",
    "mean",
    "metrics",
    "normal_center",
    "normal_divergence",
    "smooth",
]
