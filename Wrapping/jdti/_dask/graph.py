"""Jobs on blocks, as Dask graphs."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import dask.array as da
import numpy as np

from .. import _core
from .._images.arrays import ArrayVolume
from .._images.volume import Volume
from .._options import Array
from .placement import Block, Placement, kernel_axes
from .replay import replay

Chunks = tuple[int, ...]
READING_LAYER = "jdti-reading"
OBJECTS = np.empty((0,) * 4, object)


def summed(parts: Any) -> Any:
    # The findings of a chunk can take megabytes that Dask does not see, so few may wait to be added.
    return parts.sum(keepdims=True, dtype=object, split_every={0: 2, 1: 2, 2: 2})


def after(reading: Any, arrays: Sequence[Any]) -> list[Any]:
    """The arrays, read anew once a reading that takes a pass of its own is known."""
    return [replay(array, reading, READING_LAYER) if isinstance(reading, da.Array) else array for array in arrays]


def restored(volume: Volume, values: Any, is_map: bool = False) -> Any:
    assert isinstance(volume, ArrayVolume)
    return volume.restore(values, is_map)


def run(
    job: Callable[[Block], None],
    inputs: Sequence[Any],
    mask: Any,
    forms: Sequence[tuple[int, Any]],
    reading: Any,
    threads: int,
    support: _core.Neighborhood | None = None,
) -> list[Any]:
    """Each output has a number of components and a type. `support` tells the inputs of a voxel, if not its own.

    The job is pickled, so it must refer to settings alone, and to no volume.
    """
    main = inputs[0]
    support = support or _core.Neighborhood.box(main.shape[:3], (0, 0, 0))
    arrays = after(reading, [chunked(array) for array in (*inputs, *([] if mask is None else [mask]))])
    factor, halo = support.factor(), [support.halo(axis) for axis in range(3)]
    wanted = [whole_blocks(main.chunks[axis], factor[axis], halo[axis]) for axis in range(3)]
    chunks = [_with_long_tail(lengths, depth) for lengths, depth in zip(wanted, halo, strict=True)]
    coarse, masked = _divided(chunks, factor), mask is not None
    axes = kernel_axes(main.shape[:3], [*map(sum, coarse)])

    def jdti_block(reading: Any, *blocks: Array, block_id: Any = None) -> tuple[Array, ...]:
        input_start = [max(span.start - halo[axis], 0) for axis, span in enumerate(region_of(chunks, block_id))]
        region = region_of(coarse, block_id)
        outputs = tuple(np.empty((*map(len, region), components), dtype) for components, dtype in forms)
        if all(region):
            at = Placement(axes, threads or 1, input_start, [span.start for span in region])
            job(Block(blocks[: len(blocks) - masked], blocks[-1] if masked else None, outputs, unboxed(reading), at))
        return outputs

    blocks = da.map_blocks(jdti_block, reading, *overlapped(arrays, chunks, halo), chunks=(*coarse, 1), meta=OBJECTS)
    results = []
    for index, (components, dtype) in enumerate(forms):
        meta = np.empty((0,) * 4, dtype)
        values = blocks.map_blocks(operator.getitem, index, chunks=(*coarse, (components,)), meta=meta)
        results.append(chunked(values, _divided(wanted, factor)))
    return results


def region_of(chunks: Sequence[Chunks], block_id: Sequence[int]) -> list[range]:
    return [range(sum(lengths[:i]), sum(lengths[: i + 1])) for lengths, i in zip(chunks, block_id, strict=False)]


def overlapped(arrays: Sequence[Any], chunks: Sequence[Chunks], halo: Sequence[int]) -> list[Any]:
    """With these chunks, each widened by the halo where the image has more."""
    depths = {axis: halo[axis] if len(chunks[axis]) > 1 else 0 for axis in range(3)}
    cut = [chunked(array, chunks) for array in arrays]
    if not any(depths.values()):
        return cut
    return [da.overlap.overlap(array, depths, boundary="none", allow_rechunk=False) for array in cut]


def chunked(values: Any, chunks: Sequence[Chunks] | None = None) -> Any:
    """As a Dask array with these chunks, or else its own, but none that is empty."""
    if not isinstance(values, da.Array):
        return da.from_array(values, (*(chunks or ("auto",) * 3), -1))
    chunks = chunks or [tuple(filter(None, lengths)) or (0,) for lengths in values.chunks[:3]]
    # The other method, a shuffle between workers, starts afresh when one is lost.
    return values.rechunk((*chunks, -1), method="tasks")


def whole_blocks(chunks: Chunks, factor: int, halo: int) -> Chunks:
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


def unboxed(value: Any) -> Any:
    """A task gets what had to be computed as the only item of an array."""
    return value.item() if isinstance(value, np.ndarray) else value
