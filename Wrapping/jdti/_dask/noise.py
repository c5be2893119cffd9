"""Finds the noise of a whole Dask array."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import dask.array as da

from .. import _core
from .._messages import log, warn
from .._options import Array
from .._volume import Volume
from .graph import OBJECTS, READING_LAYER, after, boxed, chunked, summed, unboxed
from .placement import Placement, kernel_axes
from .survey import Reading

#: The b-values and the directions; empty where there is no scan.
Table = tuple[Sequence[float], Sequence[Sequence[float]]]


@dataclass(frozen=True)
class NoisyReading(Reading):
    #: Along the kernels' axes.
    denoising: _core.Denoising


@dataclass(frozen=True)
class NoiseSearch:
    size: Sequence[int]
    spacing: Sequence[float]
    strength: float
    #: Replaces the level that is found.
    level: float | None
    table: Table
    threads: int

    @property
    def axes(self) -> list[int]:
        return kernel_axes(self.size, self.size)

    def survey(
        self, reading: Reading, values: Array, mask: Array | None, scan: Array | None, region: Sequence[range]
    ) -> _core.NoiseSurvey:
        """The arrays hold the region, and one more voxel on each side where the image has it."""
        at = Placement(self.axes, self.threads, [max(span.start - 1, 0) for span in region])
        found = _core.NoiseSurvey(at.permuted(self.size))
        if all(region):
            start, end = at.permuted([span.start for span in region]), at.permuted([span.stop for span in region])
            source = at.input(values, mask, reading.orders[0], reading.limits)
            found.add(source, start, end, at.source(scan), self.table, self.threads)
        return found

    def settle(self, reading: Reading, survey: _core.NoiseSurvey) -> NoisyReading:
        for doubt in survey.doubts(self.level is not None):
            warn(doubt)
        at = Placement(self.axes, self.threads)
        denoising = _core.Denoising(at.permuted(self.size), at.permuted(self.spacing), self.strength, self.level)
        denoising = denoising.learned(survey, reading.limits, self.threads)
        for note in denoising.notes(self.axes):
            log.info("%s", note)
        return NoisyReading(**vars(reading), denoising=denoising)


def find_noise(search: NoiseSearch, volume: Volume, mask: Any, scan: Volume | None, reading: Any) -> Any:
    """An array that holds a NoisyReading."""
    if scan:
        _core.check_gradients(search.table, scan.components)
    given = [volume.values, mask, scan and scan.values]
    chunks = chunked(given[0]).chunks[:3]
    edges = [(0, *accumulate(lengths)) for lengths in chunks]
    depths = {axis: int(len(chunks[axis]) > 1) for axis in range(3)}
    present = [array is not None for array in given]
    arrays = after(reading, [chunked(array, chunks) for array in given if array is not None])
    if any(depths.values()):
        arrays = [da.overlap.overlap(array, depths, boundary="none", allow_rechunk=False) for array in arrays]

    def survey(reading: Any, *blocks: Array, block_id: Any = None) -> Array:
        remaining = iter(blocks)
        values, mask, scan = (next(remaining) if there else None for there in present)
        assert values is not None
        region = [range(ends[index], ends[index + 1]) for ends, index in zip(edges, block_id[:3], strict=True)]
        return boxed(search.survey(unboxed(reading), values, mask, scan, region))

    def settle(reading: Any, total: Array) -> Array:
        return boxed(search.settle(unboxed(reading), total.item()))

    survey.__name__, settle.__name__ = "jdti-noise", f"{READING_LAYER}-noise"
    parts = da.map_blocks(survey, reading, *arrays, chunks=(1,) * 4, meta=OBJECTS)
    return da.map_blocks(settle, reading, summed(parts), meta=OBJECTS)
