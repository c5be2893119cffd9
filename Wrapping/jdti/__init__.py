"""Fit, smooth, denoise, resample and average diffusion tensors by their Jeffreys centroids.

The functions on volumes take a path; a jdti, nibabel, ITK, SimpleITK or ANTsPy image; or a NumPy or Dask array of shape
(..., 6) or (..., 3, 3). They return the same kind, and an Image for a path. Those on sets take matrices, normals or
categoricals of any dimension.
"""

from . import _core
from ._core import ConvergenceError
from ._images.image import Image, load
from ._messages import DataWarning
from ._operations.denoise import denoise
from ._operations.files import assemble, compare, convert, info, phantom, save
from ._operations.filters import downsample, smooth
from ._operations.fit import fit
from ._operations.plot import plot
from ._operations.resample import resample
from ._operations.study import qc, regions
from ._operations.voxelwise import auto_floor, mean, metrics
from ._sets import (
    Normal,
    categorical_center,
    categorical_divergence,
    matrix_center,
    matrix_divergence,
    normal_center,
    normal_divergence,
)

__version__: str = _core.VERSION
__all__ = [
    "ConvergenceError",
    "DataWarning",
    "Image",
    "Normal",
    "assemble",
    "auto_floor",
    "categorical_center",
    "categorical_divergence",
    "compare",
    "convert",
    "denoise",
    "downsample",
    "fit",
    "info",
    "load",
    "matrix_center",
    "matrix_divergence",
    "mean",
    "metrics",
    "normal_center",
    "normal_divergence",
    "phantom",
    "plot",
    "qc",
    "regions",
    "resample",
    "save",
    "smooth",
]
