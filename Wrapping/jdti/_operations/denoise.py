"""Denoising."""

from typing import Any, overload

from .. import _options
from .._images.image import Image
from .._images.open import open_beside, open_grid, open_mask, set_spacing
from .._options import Floor, Frame, Given, Order, Path, PerAxis
from .._progress import with_progress
from .call import Call
from .tables import read_table, table_files


# fmt: off
@overload
def denoise(
    image: Path, strength: float = ..., *, noise: float | None = ..., dwi: Any = ..., bval: Any = ..., bvec: Any = ...,
    grad: Any = ..., spacing: None = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def denoise(
    image: Given, strength: float = ..., *, noise: float | None = ..., dwi: Any = ..., bval: Any = ..., bvec: Any = ...,
    grad: Any = ..., spacing: PerAxis | None = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Given: ...
# fmt: on
@with_progress
def denoise(
    image: Any,
    strength: float = 1,
    *,
    noise: float | None = None,
    dwi: Any = None,
    bval: Any = None,
    bvec: Any = None,
    grad: Any = None,
    spacing: PerAxis | None = None,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """Replaces each tensor by a centroid of the neighbours that differ from it by no more than the noise explains.

    Failed fits are mended from their neighbours. Give the scan where you have it: from tensors alone, fine anatomy
    can look like noise. Denoise before any resampling.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        strength: Multiplies the noise to remove.
        noise: The relative error of a diffusivity, such as 0.08. By default it is found from the data, and logged.
        dwi: The scan that was fitted, to measure the noise from and to check the result against: an array, an image
            or a path, on the image's grid, with 8 volumes or more along its last axis. The error left is logged.
        bval, bvec, grad: Its table, as for `fit`, but in any frame.

    Returns:
        The kind of image that was given.
    """
    settings = _options.settings(order, frame, floor, threads)
    strength = _options.number("strength", strength)
    noise = None if noise is None else _options.number("noise", noise)
    if dwi is None and any(each is not None for each in (bval, bvec, grad)):
        raise ValueError("a gradient table needs its scan; give dwi too")
    volume = open_grid(image)
    set_spacing(volume, spacing)
    foreground = open_mask(volume, mask)
    scan = None if dwi is None else open_beside(volume, dwi, "dwi", "probability")
    if volume.lazy:
        from .._dask import denoised

        table = scan and read_table(scan, bval, bvec, grad)
        return denoised(volume, foreground, scan, table or ([], []), strength, noise, settings)
    with Call("denoise", settings) as call:
        files = table_files(call, scan, bval, bvec, grad) if scan else {}
        call.options(strength=strength, noise=noise, dwi=scan, **files, mask=foreground, force=True)
        call.run(call.input(volume), call.output(volume.output))
        return call.result()
