"""Resamples a Dask array: each chunk of the result takes the part of the input that it reaches."""

import functools
import hashlib
import itertools
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dask
import dask.array as da
import numpy as np

from .. import _core
from .._images.volume import Volume
from .._messages import warn
from .._operations.call import Call
from .._operations.resample import spellings
from .._options import Array, Settings
from .graph import after, chunked, restored, unboxed
from .placement import Block, Placement
from .survey import binary_mask, find_reading


@dataclass
class Plan:
    """The transforms are read at the call. Another process reads them for itself, and sees that they are the same."""

    source: _core.Header
    target: _core.Header
    has_reference: bool
    chain: Sequence[str | tuple[str, Array]]
    methods: tuple[str, str, bool]
    threads: int
    digests: dict[str, bytes] | None = None

    @functools.cached_property
    def resampler(self) -> _core.Resampler:
        files = [name for each in self.chain if isinstance(each, str) for name in _core.files_of_transform(each)]
        with Call("resample", Settings()) as call:
            resampler = _core.Resampler(
                self.source, self.target, self.has_reference, spellings(call, self.chain), self.methods, self.threads
            )
        digests = {name: _digest(name) for name in files}
        self.digests = digests if self.digests is None else self.digests
        if changed := [name for name in files if digests[name] != self.digests.get(name)]:
            raise OSError(f"{changed[0]}: has changed since resample was called; call it again")
        return resampler

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "resampler"}


def _digest(name: str) -> bytes:
    digest = hashlib.sha256()
    with open(name, "rb") as file:
        while piece := file.read(1 << 20):
            digest.update(piece)
    return digest.digest()


def resampled(
    volume: Volume,
    mask: Volume | None,
    reference: Volume | None,
    steps: Sequence[float] | None,
    chain: Sequence[str | tuple[str, Array]],
    methods: tuple[str, str, bool],
    settings: Settings,
) -> Any:
    frame = volume.frame = settings.frame if settings.frame and settings.frame != "auto" else "voxel"
    source = volume.header()
    other = reference.header() if reference else _core.Header()
    size, affine = _core.grid_with_spacing(source.size, source.affine, steps) if steps else (other.size, other.affine)
    target = other.describing(size, affine, "scalar", 4, 1, "upper", frame, _core.frame_to_ras(frame, affine))
    plan = Plan(source, target, reference is not None, chain, methods, settings.threads)
    for doubt in plan.resampler.doubts:
        warn(doubt)
    shared = dask.delayed(plan, name=f"jdti-reading-plan-{uuid.uuid4().hex}", traverse=False)

    foreground = binary_mask(mask)
    reading = find_reading([volume], foreground, settings, plan=shared)
    arrays = after(reading, [chunked(array) for array in (volume.values, foreground) if array is not None])
    reading = reading.to_delayed(optimize_graph=False).item()
    lengths = [max(chunks) for chunks in arrays[0].chunks[:3]]
    starts = [range(0, size[axis], lengths[axis]) for axis in range(3)]
    blocks = np.empty([*map(len, starts), 1], object)
    parts: dict[Any, list[Any]] = {}
    for place, start in zip(np.ndindex(blocks.shape), itertools.product(*starts), strict=True):
        end = [min(start[axis] + lengths[axis], size[axis]) for axis in range(3)]
        shape = (*np.subtract(end, start).tolist(), volume.components)
        first, extent = plan.resampler.reach(start, end)
        region = tuple(slice(low, low + length) for low, length in zip(first, extent, strict=True))
        if (key := (*first, *extent)) not in parts:
            reached = arrays if all(extent) else []
            parts[key] = [array[region].rechunk(-1).to_delayed(optimize_graph=False).item() for array in reached]
        task = _Chunk(shape, volume.dtype, Placement((0, 1, 2), settings.threads or 1, first, start))
        blocks[place] = da.from_delayed(dask.delayed(task)(shared, reading, *parts[key]), shape, volume.dtype)
    return restored(volume, da.block(blocks.tolist()))


@dataclass(frozen=True)
class _Chunk:
    __name__ = "jdti-resample"
    shape: tuple[int, ...]
    dtype: Any
    at: Placement

    def __call__(self, plan: Plan, reading: Any, values: Array | None = None, mask: Array | None = None) -> Array:
        output = np.zeros(self.shape, self.dtype, order="F")
        if values is not None:
            block = Block([values], mask, [output], unboxed(reading), self.at)
            block.report(plan.resampler.fill(block.input(), block.result(), self.at.threads))
        return output
