"""Finds the noise of a whole Dask array."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from .. import _core
from .._messages import log, warn
from .._options import Array
from .._volume import Volume
from .graph import OBJECTS, READING_LAYER, after, boxed, chunked, summed, unboxed
from .placement import Placement, kernel_axes
from .survey import Reading

Rows = Sequence[Sequence[float]]


class Noise(NamedTuple):
    """As NoiseModel in jdtiNoise.h, along the kernels' axes."""

    level: float
    correlation: Sequence[float]
    detail: float
    finest_share: float
    from_scan: bool


@dataclass(frozen=True)
class NoisyReading(Reading):
    noise: Noise


@dataclass(frozen=True)
class NoiseSearch:
    size: Sequence[int]
    axes: Sequence[int]
    threads: int
    #: Replaces the level that is found.
    level: float | None
    #: The b-values and the directions; empty where there is no scan.
    table: tuple[Rows, Rows]

    def survey(
        self, reading: Reading, values: Array, mask: Array | None, scan: Array | None, region: Sequence[range]
    ) -> _core.NoiseSurvey:
        """The arrays hold the region, and one more voxel on each side where the image has it."""
        at = Placement(self.axes, self.threads, [max(span.start - 1, 0) for span in region])
        found = _core.NoiseSurvey(at.permuted(self.size))
        if all(region):
            start, end = at.permuted([span.start for span in region]), at.permuted([span.stop for span in region])
            source = at.input(values, mask, reading.orders[0], reading.limits)
            found.add(source, start, end, at.source(scan), *self.table, self.threads)
        return found

    def settle(self, reading: Reading, survey: _core.NoiseSurvey) -> NoisyReading:
        noise = Noise(*survey.model())
        for doubt in survey.doubts():
            warn(doubt)
        correlation = [noise.correlation[self.axes.index(axis)] for axis in range(3)]
        source = "from the scan" if noise.from_scan else "auto"
        if self.level is not None:
            noise, source = noise._replace(level=self.level), "given"
        log.info("correlation %.2f, %.2f, %.2f; noise level %.3g (%s)", *correlation, noise.level, source)
        return NoisyReading(**vars(reading), noise=noise)


def find_noise(
    volume: Volume, mask: Any, scan: Volume | None, tables: Sequence[str | Array], level: float | None, reading: Any, threads: int
) -> Any:
    """An array that holds a NoisyReading."""
    rows = [_core.read_number_rows(each) if isinstance(each, str) else np.atleast_2d(each).tolist() for each in tables]
    b_values, directions = rows or ([], [])
    if scan:
        _core.check_gradients(b_values, directions, scan.components)
    search = NoiseSearch(volume.size, kernel_axes(volume.size, volume.size), threads or 1, level, (b_values, directions))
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
