"""Jobs as Dask graphs. Nothing is computed here, and each block's result is that of the whole volume."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import dask.array as da
import numpy as np

from . import _core
from ._arrays import ArrayVolume
from ._dask_replay import replay
from ._jobs import Job
from ._messages import warn
from ._options import Array, Settings
from ._placement import Placement, kernel_axes
from ._survey import Reading, mask_threshold, sample, settle, unboxed
from ._volume import Claims, Product, Volume

Chunks = tuple[int, ...]
READING_LAYER = "jdti-reading"
OBJECTS = np.empty((0,) * 4, object)


def find_reading(volumes: Sequence[Volume], mask: Any, settings: Settings, counts: Sequence[bool]) -> Any:
    """A Reading, or an array that holds one where the values must be read to find it."""
    if settings.order and settings.floor is not None and len(volumes) == 1:
        return Reading((settings.order,), settings.floor)
    totals = []
    for volume in volumes:
        chunks = [_whole_blocks(lengths, 2, 0) for lengths in chunked(volume.values).chunks[:3]]
        arrays = [chunked(array, chunks) for array in (volume.values, mask) if array is not None]
        task = _SurveyTask(volume.size, [(0, *accumulate(lengths)) for lengths in chunks])
        totals.append(summed(da.map_blocks(task, *arrays, chunks=(1,) * 4, meta=OBJECTS)))
    claims = [volume.claims(settings.order) for volume in volumes]
    return da.map_blocks(_SettleTask(claims, counts, settings, mask is not None), *totals, meta=OBJECTS)


def summed(parts: Any) -> Any:
    # The findings of a chunk can take megabytes that Dask does not see, so few may wait to be added.
    return parts.sum(keepdims=True, dtype=object, split_every={0: 2, 1: 2, 2: 2})


def binary_mask(values: Any) -> Any:
    """Of real numbers, which are judged whole."""
    values = chunked(values)
    parts = da.map_blocks(_mask_values, values, chunks=(1,) * 4, meta=OBJECTS)
    threshold = da.map_blocks(_ThresholdTask(), summed(parts), meta=np.empty((0,) * 4))
    return (abs(replay(values, threshold, READING_LAYER)) > threshold).astype(np.uint8)


def _mask_values(values: Array) -> Array:
    return boxed(_core.MaskValues(_core.Source(values, (0, 0, 0), "upper")))


class _ThresholdTask:
    __name__ = READING_LAYER + "-mask"

    def __call__(self, total: Array) -> Array:
        return np.full((1,) * 4, mask_threshold(total.item()))


def run(
    job: Job,
    inputs: Sequence[Any],
    mask: Any,
    products: Sequence[tuple[Volume, Product]],
    reading: Any,
    threads: int,
    support: _core.Neighborhood,
) -> list[Any]:
    main = products[0][0]
    arrays = [chunked(array) for array in (*inputs, *([] if mask is None else [mask]))]
    if not isinstance(reading, Reading):
        arrays = [replay(array, reading, READING_LAYER) for array in arrays]

    factor, halo = support.factor(), [support.halo(axis) for axis in range(3)]
    wanted = [_whole_blocks(main.values.chunks[axis], factor[axis], halo[axis]) for axis in range(3)]
    chunks = [_with_long_tail(lengths, depth) for lengths, depth in zip(wanted, halo, strict=True)]
    depths = {axis: halo[axis] if len(chunks[axis]) > 1 else 0 for axis in range(3)}
    arrays = [chunked(array, chunks) for array in arrays]
    if any(depths.values()):
        arrays = [da.overlap.overlap(array, depths, boundary="none", allow_rechunk=False) for array in arrays]

    forms = [(volume.output_shape(product)[3:], volume.values.dtype) for volume, product in products]
    edges = [(0, *accumulate(lengths)) for lengths in chunks]
    task = _BlockTask(job, edges, factor, halo, forms, kernel_axes(main.size), threads or 1, mask is not None)
    coarse = _divided(chunks, factor)
    blocks = da.map_blocks(task, reading, *arrays, chunks=(*coarse, 1), meta=OBJECTS)

    results = []
    for index, ((volume, product), (voxel, dtype)) in enumerate(zip(products, forms, strict=True)):
        assert isinstance(volume, ArrayVolume)
        meta = np.empty((0,) * 4, dtype)
        values = blocks.map_blocks(operator.getitem, index, chunks=(*coarse, voxel), meta=meta)
        results.append(volume.restore(chunked(values, _divided(wanted, factor)), product))
    return results


def chunked(values: Any, chunks: Sequence[Chunks] | None = None) -> Any:
    """As a Dask array with these chunks, or else its own, but none that is empty."""
    if not isinstance(values, da.Array):
        return da.from_array(values, (*(chunks or ("auto",) * 3), -1))
    chunks = chunks or [tuple(filter(None, lengths)) or (0,) for lengths in values.chunks[:3]]
    # The other method, a shuffle between workers, starts afresh when one is lost.
    return values.rechunk((*chunks, -1), method="tasks")


def _whole_blocks(chunks: Chunks, factor: int, halo: int) -> Chunks:
    """Chunks that split no block, and of which all but the last hold a halo."""
    if all(chunks) and all(length % factor == 0 and length >= halo for length in chunks[:-1]):
        return chunks
    length = -(-max(*chunks, halo, 1) // factor) * factor
    whole, rest = divmod(sum(chunks), length)
    return (length,) * whole + ((rest,) if rest or not whole else ())


def _with_long_tail(chunks: Chunks, halo: int) -> Chunks:
    return chunks if len(chunks) == 1 or chunks[-1] >= halo else (*chunks[:-2], chunks[-2] + chunks[-1])


def _divided(chunks: Sequence[Chunks], factor: Sequence[int]) -> list[Chunks]:
    return [tuple(-(-length // step) for length in lengths) for lengths, step in zip(chunks, factor, strict=True)]


def boxed(value: object) -> Array:
    return np.full((1,) * 4, value, object)


@dataclass(frozen=True)
class _SurveyTask:
    __name__ = "jdti-survey"
    size: Sequence[int]
    edges: Sequence[Sequence[int]]

    def __call__(self, values: Array, mask: Array | None = None, block_id: Any = None) -> Array:
        start = [edges[index] for edges, index in zip(self.edges, block_id[:3], strict=True)]
        return boxed(sample(values, mask, self.size, start))


@dataclass(frozen=True)
class _SettleTask:
    __name__ = READING_LAYER
    claims: Sequence[Claims]
    counts: Sequence[bool]
    settings: Settings
    masked: bool

    def __call__(self, *totals: Array) -> Array:
        samples = [total.item() for total in totals]
        if all(each.empty for each in samples):
            warn(_core.empty_result(self.masked, False))
        return boxed(settle(zip(self.claims, samples, self.counts, strict=True), self.settings, self.masked))


@dataclass(frozen=True)
class _BlockTask:
    __name__ = "jdti-block"
    job: Job
    edges: Sequence[Sequence[int]]
    factor: Sequence[int]
    halo: Sequence[int]
    forms: Sequence[tuple[tuple[int, ...], Any]]
    #: The same for every block, since the order of the sums decides their rounding.
    axes: Sequence[int]
    threads: int
    masked: bool

    def __call__(self, reading: Any, *blocks: Array, block_id: Any = None) -> tuple[Array, ...]:
        input_start, output_start, size = [], [], []
        for edges, index, step, halo in zip(self.edges, block_id[:3], self.factor, self.halo, strict=True):
            input_start.append(max(edges[index] - halo, 0))
            output_start.append(edges[index] // step)
            size.append(-(-(edges[index + 1] - edges[index]) // step))
        outputs = tuple(np.empty((*size, *voxel), dtype) for voxel, dtype in self.forms)
        if all(size):
            inputs, mask = (blocks[:-1], blocks[-1]) if self.masked else (blocks, None)
            reading = unboxed(reading)
            self.job(inputs, mask, outputs, reading, Placement(self.axes, self.threads, input_start, output_start))
        return outputs
