"""Denoising."""

from typing import Any, TypeVar, overload

from . import _options
from ._image import Image
from ._jobs import Call
from ._open import open_beside, open_grid, open_mask, set_spacing
from ._options import Array, Floor, Frame, Order, Path, PerAxis
from ._progress import with_progress

Given = TypeVar("Given")


# fmt: off
@overload
def denoise(
    image: Path, strength: float = ..., *, noise: float | None = ..., dwi: Any = ..., bval: Any = ..., bvec: Any = ...,
    spacing: None = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    threads: int | None = ...,
) -> Image: ...
@overload
def denoise(
    image: Given, strength: float = ..., *, noise: float | None = ..., dwi: Any = ..., bval: Any = ..., bvec: Any = ...,
    spacing: PerAxis | None = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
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
        dwi: The scan that was fitted, to measure the noise from: an array, an image or a path, on the image's
            grid, with 8 volumes or more along its last axis.
        bval: Its b-values, as numbers or a text file.
        bvec: Its gradient directions in any frame, as three rows, three columns or a text file.

    Returns:
        The kind of image that was given.
    """
    settings = _options.settings(order, frame, floor, threads)
    strength = _options.number("strength", strength)
    noise = None if noise is None else _options.number("noise", noise)
    if len({each is None for each in (dwi, bval, bvec)}) > 1:
        raise ValueError("dwi, bval and bvec go together; give all three, or none")
    volume = open_grid(image)
    set_spacing(volume, spacing)
    foreground = open_mask(volume, mask)
    scan = None if dwi is None else open_beside(volume, dwi, "dwi", "probability")
    tables = {} if dwi is None else {"bval": table("bval", bval), "bvec": table("bvec", bvec)}
    if volume.lazy:
        from ._dask import denoised

        return denoised(volume, foreground, scan, list(tables.values()), strength, noise, settings)
    with Call("denoise", settings) as call:
        files = {name: each if isinstance(each, str) else call.table(name, each) for name, each in tables.items()}
        call.options(strength=strength, noise=noise, dwi=scan, **files, mask=foreground, force=True)
        call.run(call.input(volume), call.output(volume.output))
        return call.result()


def table(name: str, given: Any) -> str | Array:
    if _options.is_path(given):
        return _options.existing(given)
    array = _options.real_array(name, given)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have one or two axes, not the shape {array.shape}")
    return array
