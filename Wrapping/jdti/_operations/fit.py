"""Fitting tensors to a scan."""

from dataclasses import replace
from typing import Any, overload

import numpy as np

from .. import _options
from .._images.image import Image
from .._images.open import open_mask, open_volume
from .._options import Frame, Given, Path
from .._progress import with_progress
from .call import Call
from .denoise import denoise as denoised
from .tables import read_table, table_files


# fmt: off
@overload
def fit(
    dwi: Path, bval: Any = ..., bvec: Any = ..., *, grad: Any = ..., max_b: float | None = ..., denoise: bool = ...,
    mask: Any = ..., frame: Frame | None = ..., bvec_out: Path | None = ..., bval_out: Path | None = ...,
    threads: int | None = ...,
) -> Image: ...
@overload
def fit(
    dwi: Given, bval: Any = ..., bvec: Any = ..., *, grad: Any = ..., max_b: float | None = ..., denoise: bool = ...,
    mask: Any = ..., frame: Frame | None = ..., bvec_out: Path | None = ..., bval_out: Path | None = ...,
    threads: int | None = ...,
) -> Given: ...
# fmt: on
@with_progress
def fit(
    dwi: Any,
    bval: Any = None,
    bvec: Any = None,
    *,
    grad: Any = None,
    max_b: float | None = None,
    denoise: bool = False,
    mask: Any = None,
    frame: Frame | None = None,
    bvec_out: Path | None = None,
    bval_out: Path | None = None,
    threads: int | None = None,
) -> Any:
    """Fits tensors to a diffusion-weighted scan, by weighted least squares.

    Samples that are not positive and finite are left out, and a voxel that cannot be fitted is zero. It warns if the
    table seems shuffled, or if an image's anatomy contradicts it; neither is checked for a Dask array.

    Args:
        dwi: A path, any kind of image, or a NumPy or Dask array with the volumes along its last axis.
        bval: The b-values, as numbers or a text file. With no table given, it is the one in a .mif or a NRRD, or else
            the .bval and .bvec beside the scan's file.
        bvec: The directions in FSL's frame, as three rows, three columns or a text file.
        grad: Or else MRtrix's table, with rows of x, y, z in scanner RAS, and b.
        max_b: Fit only the shells up to this b-value.
        denoise: Then denoise, as `denoise` does with the scan. An array's voxels are taken for cubes.
        frame: Of an image's directions, in place of their table's custom; "voxel" for DIPY's. "auto" asks the anatomy,
            and mends directions that are flipped or swapped.
        bvec_out, bval_out: Files for the table as it was fitted, in FSL's convention.
        mask, threads: As for `smooth`.

    Returns:
        The kind of image that was given, or an `Image` for a path, with the components xx xy xz yy yz zz in the unit of
        1/b. An image's are in FSL's frame, and an array's in that of its directions.
    """
    settings = _options.settings(None, frame, "auto", threads)
    highest = None if max_b is None else _options.number("max_b", max_b)
    outputs = {
        name: _options.path(name, each) for name, each in {"bvec_out": bvec_out, "bval_out": bval_out}.items() if each
    }
    scan = open_volume(dwi, "dwi", "probability")
    foreground = open_mask(scan, mask)
    if scan.affine is None:
        if frame or outputs:
            raise ValueError("frame, bvec_out and bval_out need an image; give jdti.Image(array, affine)")
        # With no turn between its table's frame and FSL's, an array's tensors are in that of its directions.
        settings = replace(settings, frame="fsl")
    if scan.lazy:
        from .._dask import fitted

        table = read_table(scan, bval, bvec, grad)
        tensors = fitted(scan, foreground, table, highest, settings.threads)
        if not denoise:
            return tensors
        return denoised(
            tensors, dwi=dwi, bval=table[0], bvec=np.array(table[1]), mask=mask, order="upper", threads=threads
        )
    with Call("fit", settings) as call:
        call.options(**table_files(call, scan, bval, bvec, grad), **outputs, mask=foreground, force=True)
        call.options(max_b=highest, denoise=bool(denoise))
        call.run(call.input(scan), call.output(scan.output))
        return call.result()
