"""Resampling onto another grid, through any transforms."""

import functools
import itertools
import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from . import _core, _options
from ._anatomy import doubt_frame
from ._arrays import ArrayVolume
from ._image import Image, existing
from ._jobs import report
from ._messages import warn
from ._open import is_image, is_nibabel, open_grid, open_mask, open_volume
from ._options import Array, Floor, Frame, Order, Path, PerAxis
from ._placement import Placement
from ._progress import with_progress
from ._run import find_reading
from ._survey import Reading, unboxed
from ._volume import Grid, Product, Volume


@with_progress
def resample(
    image: Any,
    like: Any = None,
    *,
    spacing: PerAxis | None = None,
    transforms: Path | Sequence[Path] = (),
    interpolation: Literal["linear", "cubic", "nearest"] = "linear",
    reorient: Literal["ppd", "fs", "none"] = "ppd",
    antialias: bool = True,
    affine: Any = None,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """Moves tensors to another grid, through any transforms, and turns them with the tissue.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        like: A path or an image, whatever it holds, whose grid the result takes.
        spacing: Or else keep the axes and the extent, at this spacing in mm.
        transforms: Files, spelt as for `jdti resample --transform`, beginning with the one nearest to `like`.
            ANTsPy's "fwdtransforms" go in as they are.
        interpolation: "linear"; "cubic", which keeps far more anisotropy; or "nearest".
        reorient: "ppd" preserves principal directions, "fs" is finite strain, and "none" keeps the orientation.
        antialias: Widen the weights where the result is coarser than the image.
        affine: Of an array: 4x4, from indices to RAS. The default has voxels of 1 mm. An array's frame is "voxel"
            unless `frame` says otherwise.

    Returns:
        The kind of image that was given, in its order, kind of frame and unit.
    """
    settings = _options.settings(order, floor, threads)
    methods = (
        _options.choice("interpolation", interpolation, _core.INTERPOLATIONS),
        _options.choice("reorient", reorient, _core.REORIENTATIONS),
        bool(antialias),
    )
    spellings = _spellings(transforms)
    volume = open_grid(image, "tensor", frame, settings.order)
    foreground = open_mask(volume, mask)
    source = _place(volume, affine)
    target = _target(volume, source, like, spacing)
    plan = Plan(source, target, like is not None, spellings, methods, settings.threads)
    for doubt in plan.resampler().doubts:
        warn(doubt)

    reading = find_reading(volume, foreground, settings)
    product = Product(grid=target, keeps_extras=False)
    # An array's frame does not depend on its order, which may not be known yet.
    found = "upper" if volume.lazy else reading.orders[0]
    frames = [volume.frame_to_ras(found, grid.affine).tolist() for grid in (source, target)]
    if volume.lazy:
        assert isinstance(volume, ArrayVolume)
        return volume.restore(_lazily(plan, frames, volume.values, foreground, reading), product)

    doubt_frame(volume, foreground, found, settings.threads)
    output, at = volume.output(product), Placement((0, 1, 2), settings.threads)
    if not plan.fill(frames, volume.values, foreground, output.values, reading, at):
        warn(_core.empty_result(mask is not None, True))
    _resampler.cache_clear()
    return output.finish(found)


def _spellings(transforms: Any) -> list[str]:
    several = isinstance(transforms, Sequence) and not _options.is_path(transforms)
    return [_options.path("a transform", each) for each in (transforms if several else [transforms])]


def _place(volume: Volume, affine: Any) -> Grid:
    if volume.affine is not None and affine is not None:
        raise ValueError("affine is for arrays; this image has its own")
    if volume.affine is None:
        matrix = np.eye(4) if affine is None else _options.real_array("affine", affine)
        if matrix.shape != (4, 4):
            raise ValueError(f"affine must have shape (4, 4), not {matrix.shape}")
        volume.set_affine(matrix)
    assert volume.affine is not None
    return Grid(volume.size, volume.affine, volume.path)


def _target(volume: Volume, source: Grid, like: Any, spacing: PerAxis | None) -> Grid:
    if (like is None) == (spacing is None):
        raise ValueError("give the result's grid, with either like or spacing")
    path = None
    if like is None:
        steps = _options.numbers_per_axis("spacing", spacing, volume.dimensions, 1)
        if min(steps) == 0:
            raise ValueError("spacing must be positive")
        steps[volume.dimensions :] = _core.spacing_of(source.affine.tolist())[volume.dimensions :]
        size, affine = _core.grid_with_spacing(source.size, source.affine.tolist(), steps)
    elif _options.is_path(like):
        path = existing(like)
        size, affine = _core.grid_of_file(path)
    elif isinstance(like, Image):
        size, affine = list(like.shape[:3]), like.affine.tolist()
        path = _file_on_grid(like._path, size, affine)
    elif is_image(like):
        # Only its grid is needed.
        other = open_volume(
            like.slicer[:, :, :, :1] if is_nibabel(like) and like.ndim == 4 else like, "like", "probability"
        )
        assert other.affine is not None
        size, affine = list(other.size), other.affine.tolist()
        path = _file_on_grid(other.path, size, affine)
    else:
        raise TypeError(f"like must be a path or an image, not {type(like).__name__}; give jdti.Image(array, affine)")
    if max(size[volume.dimensions :], default=1) > 1:
        raise ValueError(f"image has {volume.dimensions} axes, and the grid of like has more")
    return Grid(size, np.array(affine), path)


def _file_on_grid(path: str | None, size: list[int], affine: Any) -> str | None:
    return path if path and os.path.exists(path) and _core.grid_of_file(path) == (size, affine) else None


@dataclass(frozen=True, eq=False)
class Plan:
    """It is pickled for Dask, so each process reads the transforms for itself, once."""

    source: Grid
    target: Grid
    has_reference: bool
    spellings: Sequence[str]
    methods: tuple[str, str, bool]
    threads: int
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __hash__(self) -> int:
        return hash(self.token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and other.token == self.token

    def resampler(self) -> _core.Resampler:
        return _resampler(self)

    def fill(
        self, frames: Any, values: Array, mask: Array | None, output: Array, reading: Reading, at: Placement
    ) -> int:
        """Returns the count of foreground voxels."""
        (order,) = reading.orders
        source, target = at.input(values, mask, order, reading.floor), at.target(output, order)
        foreground, counts = self.resampler().fill(source, frames, target, at.threads)
        report(reading, [counts])
        return foreground


@functools.lru_cache(maxsize=1)
def _resampler(plan: Plan) -> _core.Resampler:
    places = [(grid.size, grid.affine.tolist(), grid.path) for grid in (plan.source, plan.target)]
    return _core.Resampler(places[0], places[1], plan.has_reference, plan.spellings, plan.methods, plan.threads)


def _lazily(plan: Plan, frames: Any, values: Any, mask: Any, reading: Any) -> Any:
    """Each chunk of the result takes the part of the input that it reaches."""
    import dask
    import dask.array as da

    from ._dask import READING_LAYER, chunked, replay

    arrays = [chunked(array) for array in (values, mask) if array is not None]
    if not isinstance(reading, Reading):
        arrays = [replay(array, reading, READING_LAYER) for array in arrays]
        reading = reading.to_delayed(optimize_graph=False).item()
    size, voxel = plan.target.size, values.shape[3:]
    lengths = [max(chunks) for chunks in arrays[0].chunks[:3]]
    starts = [range(0, size[axis], lengths[axis]) for axis in range(3)]
    blocks = np.empty([*map(len, starts), 1], object)
    parts: dict[Any, list[Any]] = {}
    for place, start in zip(np.ndindex(blocks.shape), itertools.product(*starts), strict=True):
        end = [min(start[axis] + lengths[axis], size[axis]) for axis in range(3)]
        shape = (*np.subtract(end, start).tolist(), *voxel)
        first, extent = plan.resampler().reach(start, end)
        if not all(extent):
            blocks[place] = da.zeros(shape, dtype=values.dtype, chunks=-1)
            continue
        region = tuple(slice(low, low + length) for low, length in zip(first, extent, strict=True))
        if (key := (*first, *extent)) not in parts:
            parts[key] = [array[region].rechunk(-1).to_delayed(optimize_graph=False).item() for array in arrays]
        task = _Chunk(plan, frames, shape, Placement((0, 1, 2), plan.threads or 1, first, start))
        blocks[place] = da.from_delayed(dask.delayed(task)(reading, *parts[key]), shape, values.dtype)
    return da.block(blocks.tolist())


@dataclass(frozen=True)
class _Chunk:
    __name__ = "jdti-resample"
    plan: Plan
    frames: Any
    shape: tuple[int, ...]
    at: Placement

    def __call__(self, reading: Any, values: Array, mask: Array | None = None) -> Array:
        output = np.empty(self.shape, values.dtype, order="F")
        self.plan.fill(self.frames, values, mask, output, unboxed(reading), self.at)
        return output
