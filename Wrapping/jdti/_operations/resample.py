"""Resampling onto another grid, through any transforms."""

from collections.abc import Sequence
from typing import Any, Literal, get_args, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _options
from .._images.image import Image
from .._images.itk import OTHER_WORLD
from .._images.open import is_image, is_lazy, open_grid, open_mask, open_volume, values_in
from .._images.volume import Volume
from .._messages import warn
from .._options import Array, Floor, Frame, Given, Order, Path, PerAxis
from .._progress import with_progress
from .call import Call

Interpolation = Literal["linear", "cubic", "nearest"]
Reorientation = Literal["ppd", "fs", "none"]
ImageKind = Literal["tensor", "scalar", "label"]
Transform = Path | tuple[Literal["ras", "lps", "fsl", "mrtrix"], ArrayLike]
#: The tool whose files mean the same as a matrix of each convention, once it is in RAS.
TOOLS = {"ras": "mrtrix", "lps": "mrtrix", "fsl": "fsl", "mrtrix": "mrtrix"}


# fmt: off
@overload
def resample(
    image: Path, like: Any = ..., *, spacing: PerAxis | None = ..., transforms: Transform | Sequence[Transform] = ...,
    interpolation: Interpolation = ..., reorient: Reorientation = ..., antialias: bool = ..., affine: None = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    kind: ImageKind | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def resample(
    image: Given, like: Any = ..., *, spacing: PerAxis | None = ..., transforms: Transform | Sequence[Transform] = ...,
    interpolation: Interpolation = ..., reorient: Reorientation = ..., antialias: bool = ..., affine: Any = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    kind: ImageKind | None = ..., threads: int | None = ...,
) -> Given: ...
# fmt: on
@with_progress
def resample(
    image: Any,
    like: Any = None,
    *,
    spacing: PerAxis | None = None,
    transforms: Transform | Sequence[Transform] = (),
    interpolation: Interpolation = "linear",
    reorient: Reorientation = "ppd",
    antialias: bool = True,
    affine: Any = None,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    kind: ImageKind | None = None,
    threads: int | None = None,
) -> Any:
    """Moves tensors to another grid, through any transforms, and turns them with the tissue. It moves maps too.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        like: A path or an image, whatever it holds, whose grid the result takes.
        spacing: Or else keep the axes and the extent, at this spacing in mm.
        transforms: Files, spelt as for `jdti resample --transform`, beginning with the one nearest to `like`.
            ANTsPy's "fwdtransforms" go in as they are. A 4x4 array goes in a pair, after its convention:
            `("ras", matrix)` takes points of `like` to points of the image in RAS millimetres, as DIPY's
            `AffineMap.affine` and MRtrix's matrices do; "lps" is the same in ITK's axes; "fsl" is FLIRT's.
        interpolation: "linear"; "cubic", which keeps far more anisotropy; or "nearest".
        reorient: "ppd" preserves principal directions, "fs" is finite strain, and "none" keeps the orientation.
        antialias: Widen the weights where the result is coarser than the image.
        affine: Of an array: 4x4, from indices to RAS. `like` and `transforms` need it; the default has
            voxels of 1 mm. An array's frame is "voxel" unless `frame` says otherwise.
        kind: "scalar" for a map, which is interpolated; "label" for labels or a mask, which keep their values and type.
            By default an image of one value a voxel is a mask if it is binary, and a map if it holds real numbers; and
            an array holds tensors.

    Returns:
        The kind of image that was given, in its order, kind of frame and unit.
    """
    settings = _options.settings(order, frame, floor, threads)
    methods = (
        _options.choice("interpolation", interpolation, _core.INTERPOLATIONS),
        _options.choice("reorient", reorient, _core.REORIENTATIONS),
        bool(antialias),
    )
    several = isinstance(transforms, Sequence) and not _options.is_path(transforms) and not _is_pair(transforms)
    chain = [_checked(each) for each in (transforms if several else [transforms])]  # type: ignore[union-attr]
    if (like is None) == (spacing is None):
        raise ValueError("give the result's grid, with either like or spacing")
    volume = _open(image, _options.optional_choice("kind", kind, get_args(ImageKind)))
    _place(volume, affine, like is not None or bool(chain))
    foreground = open_mask(volume, mask)
    reference = None if like is None else _reference(like, volume.dimensions)
    steps = None if spacing is None else _steps(volume, spacing)
    if volume.lazy:
        from .._dask import resampled

        return resampled(volume, foreground, reference, steps, chain, methods, settings)
    with Call("resample", settings, needs_frame=True) as call:
        call.options(like=reference, spacing=steps, mask=foreground, kind=kind, force=True)
        call.options(interpolation=methods[0], reorient=methods[1], no_antialias=not antialias)
        for spelling in spellings(call, chain):
            call.options(transform=spelling)
        call.run(call.input(volume), call.output(volume.output))
        return call.result()


def spellings(call: Call, chain: Sequence[str | tuple[str, Array]]) -> list[str]:
    return [
        each if isinstance(each, str) else f"{each[0]}:{call.table(f'transform {index}', each[1])}"
        for index, each in enumerate(chain)
    ]


def _open(image: Any, kind: str | None) -> Volume:
    if kind == "tensor" or kind is None and (not is_image(image) or values_in(image) not in (1, 3)):
        return open_grid(image)
    if is_lazy(image):
        raise TypeError("a map is resampled in memory; call its compute() first")
    several = values_in(image) > 1 if is_image(image) else np.ndim(image) > 3
    return open_volume(image, "image", "probability" if several and kind != "label" else "label")


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and not _options.is_path(value[1]) and not _is_pair(value[1])


def _checked(transform: Any) -> str | tuple[str, Array]:
    if _options.is_path(transform):
        return _options.path("a transform", transform)
    if not _is_pair(transform):
        raise TypeError(
            f"a transform must be a path, or a convention and a 4x4 array such as ('ras', matrix), "
            f"not {type(transform).__name__}"
        )
    convention, matrix = (
        _options.choice("a transform's convention", transform[0], TOOLS),
        _matrix("a transform", transform[1]),
    )
    return TOOLS[convention], OTHER_WORLD @ matrix @ OTHER_WORLD if convention == "lps" else matrix


def _matrix(name: str, value: Any) -> Array:
    matrix = _options.real_array(name, value)
    if matrix.shape != (4, 4):
        raise ValueError(f"{name} must have shape (4, 4), not {matrix.shape}")
    return matrix.copy()


def _place(volume: Volume, affine: Any, needed: bool) -> None:
    if affine is not None:
        if volume.affine is not None:
            raise ValueError("affine is for arrays; this image has its own")
        volume.set_affine(_matrix("affine", affine))
    elif volume.affine is None and needed:
        warn(
            "image is an array with no place in the world, and is taken for voxels of 1 mm at the origin; give affine="
        )


def _steps(volume: Volume, spacing: PerAxis) -> list[float]:
    steps = _options.numbers_per_axis("spacing", spacing, volume.dimensions, 1)
    if min(steps) == 0:
        raise ValueError("spacing must be positive")
    return steps[: volume.dimensions] + _core.spacing_of(volume.grid.tolist())[volume.dimensions :]


def _reference(like: Any, dimensions: int) -> Volume:
    if not is_image(like):
        raise TypeError(f"like must be a path or an image, not {type(like).__name__}; give jdti.Image(array, affine)")
    if isinstance(like, Image):
        # Only its grid is needed.
        like = like.__copy__()
        like.array = np.broadcast_to(np.float32(0), like.shape[:3])
    reference = open_volume(like, "like", "probability")
    if max(reference.size[dimensions:], default=1) > 1:
        raise ValueError(f"image has {dimensions} axes, and the grid of like has more")
    return reference
