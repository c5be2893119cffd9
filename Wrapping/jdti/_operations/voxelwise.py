"""The operations that need no neighbours: the mean of subjects, scalar maps, and the automatic floor."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, overload

import numpy as np

from .. import _core, _options
from .._images.image import Image
from .._images.open import check_confidence, is_image, is_lazy, open_beside, open_mask, open_volume
from .._options import Floor, Frame, Given, Order, Path, Weights
from .._progress import with_progress
from .call import Call


class _AsTheyAre(int):
    """No floor. Unlike a 0 that is given, it leaves out negligible tensors, as the command does by default."""


AS_THEY_ARE = _AsTheyAre(0)


# fmt: off
@overload
def mean(  # type: ignore[overload-overlap]
    images: Iterable[Path], weights: Weights = ..., *, dispersion: Literal[False] = ..., min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    count: Literal[False] = ..., threads: int | None = ...,
) -> Image: ...
@overload
def mean(
    images: Iterable[Path], weights: Weights = ..., *, dispersion: bool = ..., min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    count: bool = ..., threads: int | None = ...,
) -> tuple[Image, ...]: ...
@overload
def mean(
    images: Iterable[Given], weights: Weights = ..., *, dispersion: Literal[False] = ..., min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    count: Literal[False] = ..., threads: int | None = ...,
) -> Given: ...
@overload
def mean(
    images: Iterable[Given], weights: Weights = ..., *, dispersion: bool = ..., min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    count: bool = ..., threads: int | None = ...,
) -> tuple[Given, ...]: ...
# fmt: on
@with_progress
def mean(
    images: Iterable[Any],
    weights: Weights = None,
    *,
    dispersion: bool = False,
    count: bool = False,
    min_coverage: float = 0,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """The Jeffreys centroid of subjects, voxel by voxel. Those that are background at a voxel are left out there.

    Each subject's median divergence from the mean is logged, and one that is far from the rest draws a warning; neither
    is done for Dask arrays.

    Args:
        images: Volumes on one grid and in one unit, or an array whose first axis runs over them. They may differ in
            order. Images may differ in frame too, and are turned to the first one's; arrays must share one.
        weights: One for each subject, of any sum. The default is equal weights.
        dispersion: Also return the subjects' mean Jeffreys divergence from the result.
        count: Also return the number of subjects that are foreground at each voxel.
        min_coverage: The fraction of all the weight that must be foreground. By default one subject is enough.
        mask, floor, order, frame, threads: As for `smooth`. Each holds for all subjects.

    Returns:
        The kind of the first subject, with its order, frame and header; a Dask array if any subject is one.
        With `dispersion` or `count`, that and their maps, in this order.
    """
    settings = _options.settings(order, frame, floor, threads)
    coverage = _options.number("min_coverage", min_coverage, 1)
    subjects = _subjects(images)
    shares = _core.normalize_weights(_options.weights(weights, len(subjects)), len(subjects))
    # A first subject of no weight still gives the result its layout.
    counted = [index for index, share in enumerate(shares) if share > 0 or index == 0]
    shares = [shares[index] for index in counted]
    first = open_volume(subjects[0], "images[0]", "tensor")
    volumes = [first, *(open_beside(first, subjects[index], f"images[{index}]", "tensor") for index in counted[1:])]
    for volume in volumes:
        check_confidence(volume, mask)
    foreground = open_mask(first, mask)
    if first.lazy:
        from .._dask import averaged

        results = averaged(volumes, foreground, shares, coverage, bool(dispersion), bool(count), settings)
    else:
        with Call("mean", settings, needs_frame=True) as call:
            wanted = {"output": True, "dispersion": dispersion, "count": count}
            names = {option: call.output(first.output, f"the {option}") for option in wanted if wanted[option]}
            call.options(**names, weights=shares, min_coverage=coverage, mask=foreground, force=True)
            call.run(*map(call.input, volumes))
            results = [call.result(name) for name in names.values()]
    return tuple(results) if len(results) > 1 else results[0]


def _subjects(images: Any) -> list[Any]:
    if is_image(images) or not isinstance(images, Iterable):
        raise TypeError(f"images must be a list of volumes, not {type(images).__name__}")
    subjects = list(images)
    if not subjects:
        raise ValueError("images is empty, so it has no mean")
    if any(map(is_image, subjects)) and any(isinstance(each, np.ndarray) or is_lazy(each) for each in subjects):
        raise TypeError("images mixes images with arrays, whose frame is unknown; give one or the other")
    if any(map(is_lazy, subjects)):
        import dask.array as da

        subjects = [da.from_array(each) if isinstance(each, np.ndarray) else each for each in subjects]
    return subjects


# fmt: off
@overload
def metrics(
    image: Path, measures: str, *, mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def metrics(
    image: Given, measures: str, *, mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> Given: ...
@overload
def metrics(
    image: Path, measures: list[str] | tuple[str, ...] = ..., *, mask: Any = ..., floor: Floor = ...,
    order: Order | None = ..., frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> dict[str, Image]: ...
@overload
def metrics(
    image: Given, measures: list[str] | tuple[str, ...] = ..., *, mask: Any = ..., floor: Floor = ...,
    order: Order | None = ..., frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> dict[str, Given]: ...
# fmt: on
@with_progress
def metrics(
    image: Any,
    measures: str | Sequence[str] = ("fa", "md", "ad", "rd"),
    *,
    mask: Any = None,
    floor: Floor = AS_THEY_ARE,
    order: Order | None = None,
    frame: Frame | None = None,
    v1_frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """Maps of anisotropy, diffusivity, shape and direction. Background is 0 in each.

    Args:
        image: As for `smooth`, whose other keywords mean the same here. An array may have any leading axes.
        measures: One name or several: "fa", "md", "ad", "rd", "mode", Westin's "cl", "cp" and "cs", and "foreground"
            (the mask); and, with three components, "eigenvalues" (largest first), "v1" (in the input's frame) and
            "rgb" (colour FA by anatomical direction, or by an array's own x, y and z).
        floor: By default the tensors are measured as they are. With `floor=0`, so are negligible ones.
        v1_frame: The frame of an image's "v1". MRtrix needs "ras".

    Returns:
        A map of the kind that was given for one name, and for several a dictionary of them.
    """
    settings = _options.settings(order, frame, "auto" if floor is AS_THEY_ARE else floor, threads)
    if not isinstance(measures, Iterable):
        raise TypeError(f"measures must be a name or a list of names, not {measures!r}")
    asked = [measures] if isinstance(measures, str) else measures
    names = list(dict.fromkeys(_options.choice("a measure", name, _core.MEASURES) for name in asked))
    if not names:
        raise ValueError("measures is empty; ask for 'fa' or another")
    volume = open_volume(image, "image", "tensor")
    wanted = _options.optional_choice("v1_frame", v1_frame, _core.FRAMES)
    if wanted and (volume.affine is None or "v1" not in names):
        raise ValueError("v1_frame needs the measure 'v1' and an image; for an array, give jdti.Image(array, affine)")
    foreground = open_mask(volume, mask)
    if volume.lazy:
        from .._dask import measured

        maps = measured(volume, foreground, names, floor is AS_THEY_ARE, settings)
    else:
        with Call("metrics", settings, needs_frame="rgb" in names or bool(wanted)) as call:
            call.options(**{name: call.output(volume.output, name) for name in names})
            call.options(mask=foreground, v1_frame=wanted, floor="auto" if floor == "auto" else None)
            call.run(call.input(volume))
            maps = [call.result(name) for name in names]
    return maps[0] if isinstance(measures, str) else dict(zip(names, maps, strict=True))


def auto_floor(image: Any, *, mask: Any = None, order: Order | None = None, threads: int | None = None) -> float:
    """The floor that "auto" gives: about a tenth of the mean diffusivity of the tissue.

    A Dask array is read at once. Give the result as `floor` to spare later calls that pass, or to share one floor.
    A floor that is given leaves wild fits their weight.
    """
    settings = _options.settings(order, None, "auto", threads)
    volume = open_volume(image, "image", "tensor")
    foreground = open_mask(volume, mask)
    if volume.lazy:
        from .._dask import automatic_floor

        return automatic_floor(volume, foreground, settings)
    with Call("floor", settings) as call:
        call.options(mask=foreground)
        return float(call.run(call.input(volume))["floor"])
