"""The operations that need no neighbours: the mean of subjects, scalar maps, and the automatic floor."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, TypeVar, overload

import numpy as np

from . import _core, _jobs, _options
from ._anatomy import doubt_frame, examine
from ._open import check_confidence, check_grid, is_image, is_lazy, open_mask, open_volume
from ._options import Floor, Frame, Order, Path, Weights
from ._progress import begin_step, with_progress
from ._run import find_reading, run
from ._survey import decide_order, settle
from ._volume import Claims, Product, Volume

Image = TypeVar("Image")
IDENTITY = np.eye(3).tolist()


# fmt: off
@overload
def mean(
    images: Iterable[Path], weights: Weights = ..., *, dispersion: bool = ..., min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    threads: int | None = ...,
) -> Any: ...
@overload
def mean(
    images: Iterable[Image], weights: Weights = ..., *, dispersion: Literal[False] = ..., min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    threads: int | None = ...,
) -> Image: ...
@overload
def mean(
    images: Iterable[Image], weights: Weights = ..., *, dispersion: Literal[True], min_coverage: float = ...,
    mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    threads: int | None = ...,
) -> tuple[Image, Image]: ...
# fmt: on
@with_progress
def mean(
    images: Iterable[Any],
    weights: Weights = None,
    *,
    dispersion: bool = False,
    min_coverage: float = 0,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """The Jeffreys centroid of subjects, voxel by voxel. Those that are background at a voxel are left out there.

    Args:
        images: Volumes on one grid and in one unit, or an array whose first axis runs over them. They may differ in
            order. Images may differ in frame too, and are turned to the first one's; arrays must share one.
        weights: One for each subject, of any sum. The default is equal weights.
        dispersion: Also return the subjects' mean Jeffreys divergence from the result.
        min_coverage: The fraction of all the weight that must be foreground. By default one subject is enough.
        mask, floor, order, frame, threads: As for `smooth`. Each holds for all subjects.

    Returns:
        The kind of the first subject, with its order, frame and header; a Dask array if any subject is one.
        With `dispersion`, that and a map.
    """
    settings = _options.settings(order, floor, threads)
    coverage = _options.number("min_coverage", min_coverage, 1)
    subjects = _subjects(images)
    shares = _core.normalize_weights(_options.weights(weights, len(subjects)), len(subjects))
    first = open_volume(subjects[0], "images[0]", "tensor", frame, settings.order)
    foreground = open_mask(first, mask)
    counted = [index for index, share in enumerate(shares) if share > 0 or index == 0]

    def volumes() -> Iterator[Volume]:
        """Files are read one at a time, so that memory does not grow with their number."""
        yield first
        for index in counted[1:]:
            volume = open_volume(subjects[index], f"images[{index}]", "tensor", frame, settings.order)
            check_grid(first, volume)
            check_confidence(volume, mask)
            yield volume

    # A first subject of no weight gives the result its layout, but has no say in the floor.
    counts = [shares[index] > 0 for index in counted]
    turns = [IDENTITY] * len(counted)
    first.check_automatic_frame()
    if first.lazy:
        from . import _dask

        reading = _dask.find_reading(list(volumes()), foreground, settings, counts)
    else:
        frames = []

        def surveyed() -> Iterator[tuple[Claims, _core.Sample, bool]]:
            for step, (volume, wanted) in enumerate(zip(volumes(), counts, strict=True)):
                begin_step(step, 2 * len(counted))
                sampled, claims = examine(volume, foreground, settings), volume.claims(settings.order)
                found = decide_order(claims, sampled)[0]
                doubt_frame(volume, foreground, found, settings.threads)
                frames.append(volume.frame_to_ras(found))
                yield claims, sampled, wanted

        reading = settle(surveyed(), settings, foreground is not None)
        turns = [_core.turn_between(own.tolist(), frames[0].tolist()) for own in frames]

    def values() -> Iterator[Any]:
        for step, volume in enumerate(volumes()):
            begin_step(len(counted) + step, 2 * len(counted))
            if volume.automatic_frame and volume is not first:
                examine(volume, foreground, settings)
            yield volume.values

    job = _jobs.Mean([shares[index] for index in counted], turns, coverage)
    products = [(first, Product(keeps_extras=False))] + [(first, Product(map_components=1))] * bool(dispersion)
    results = run(job, values(), foreground, products, reading, settings.threads)
    return tuple(results) if dispersion else results[0]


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
    image: Any, measures: str, *, mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> Any: ...
@overload
def metrics(
    image: Path, measures: list[str] | tuple[str, ...] = ..., *, mask: Any = ..., floor: Floor = ...,
    order: Order | None = ..., frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> dict[str, Any]: ...
@overload
def metrics(
    image: Image, measures: list[str] | tuple[str, ...] = ..., *, mask: Any = ..., floor: Floor = ...,
    order: Order | None = ..., frame: Frame | None = ..., v1_frame: Frame | None = ..., threads: int | None = ...,
) -> dict[str, Image]: ...
# fmt: on
@with_progress
def metrics(
    image: Any,
    measures: str | Sequence[str] = ("fa", "md", "ad", "rd"),
    *,
    mask: Any = None,
    floor: Floor = 0,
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
        floor: The default, 0, measures the tensors as they are.
        v1_frame: The frame of an image's "v1". MRtrix needs "ras".

    Returns:
        A map of the kind that was given for one name, and for several a dictionary of them.
    """
    settings = _options.settings(order, floor, threads)
    if not isinstance(measures, Iterable):
        raise TypeError(f"measures must be a name or a list of names, not {measures!r}")
    asked = [measures] if isinstance(measures, str) else measures
    names = list(dict.fromkeys(_options.choice("a measure", name, _core.MEASURES) for name in asked))
    if not names:
        raise ValueError("measures is empty; ask for 'fa' or another")
    volume = open_volume(image, "image", "tensor", frame, settings.order)
    wanted = _options.optional_choice("v1_frame", v1_frame, _core.FRAMES)
    if wanted and (volume.affine is None or "v1" not in names):
        raise ValueError("v1_frame needs the measure 'v1' and an image; for an array, give jdti.Image(array, affine)")
    foreground = open_mask(volume, mask)
    reading = find_reading(volume, foreground, settings, counts=settings.floor != 0)
    to_ras, turn = IDENTITY, None
    if volume.affine is not None and ("rgb" in names or wanted or ("v1" in names and volume.shows_frame)):
        to_ras = volume.frame_to_ras(reading.orders[0]).tolist()
        doubt_frame(volume, foreground, reading.orders[0], settings.threads)
        turn = _core.turn_between(to_ras, _core.frame_to_ras(wanted, volume.affine.tolist())) if wanted else None
    products = [
        (
            volume,
            Product(
                map_components=_core.MEASURES[name], is_direction=name == "v1", frame=wanted if name == "v1" else None
            ),
        )
        for name in names
    ]
    maps = run(_jobs.Measures(names, to_ras, turn), [volume.values], foreground, products, reading, settings.threads)
    return maps[0] if isinstance(measures, str) else dict(zip(names, maps, strict=True))


def auto_floor(image: Any, *, mask: Any = None, order: Order | None = None, threads: int | None = None) -> float:
    """The floor that "auto" gives: about a tenth of the mean diffusivity of the tissue.

    A Dask array is read at once. Give the result as `floor` to spare later calls that pass, or to share one floor.
    """
    settings = _options.settings(order, "auto", threads)
    volume = open_volume(image, "image", "tensor", order=settings.order)
    reading = find_reading(volume, open_mask(volume, mask), settings)
    return float((reading.compute().item() if volume.lazy else reading).floor)
