"""Finds the noise of a whole Dask array."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dask.array as da

from .. import _core
from .._images.volume import Volume
from .._messages import log, warn
from .._options import Array
from .graph import OBJECTS, READING_LAYER, after, boxed, chunked, overlapped, region_of, summed, unboxed
from .placement import Placement, kernel_axes
from .survey import Reading

#: The b-values and the directions; empty where there is no scan.
Table = tuple[Sequence[float], Sequence[Sequence[float]]]


@dataclass(frozen=True)
class NoisyReading(Reading):
    #: Along the kernels' axes.
    denoising: _core.Denoising


def find_noise(
    volume: Volume,
    mask: Any,
    scan: Volume | None,
    table: Table,
    strength: float,
    level: float | None,
    reading: Any,
    threads: int,
) -> Any:
    """An array that holds a NoisyReading. A level replaces the one that is found."""
    if scan:
        _core.check_gradients(table, scan.components)
    whole = Placement(kernel_axes(volume.size, volume.size), threads)
    size, spacing = whole.permuted(volume.size), whole.permuted(_core.spacing_of(volume.grid.tolist()))
    given = {"values": volume.values, "mask": mask, "scan": scan and scan.values}
    names, chunks = [name for name in given if given[name] is not None], chunked(volume.values).chunks[:3]
    arrays = overlapped(after(reading, [chunked(given[name], chunks) for name in names]), chunks, (1, 1, 1))

    def survey(reading: Any, *blocks: Array, block_id: Any = None) -> Array:
        block, region = dict(zip(names, blocks, strict=True)), region_of(chunks, block_id)
        at, found = Placement(whole.axes, threads, [max(span.start - 1, 0) for span in region]), _core.NoiseSurvey(size)
        if all(region):
            start, end = at.permuted([span.start for span in region]), at.permuted([span.stop for span in region])
            source = at.input(block["values"], block.get("mask"), unboxed(reading).orders[0], unboxed(reading).limits)
            found.add(source, start, end, at.source(block.get("scan")), table, threads)
        return boxed(found)

    def settle(reading: Any, total: Array) -> Array:
        for doubt in total.item().doubts(level is not None):
            warn(doubt)
        reading = unboxed(reading)
        denoising = _core.Denoising(size, spacing, strength, level).learned(total.item(), reading.limits, threads)
        for note in denoising.notes(whole.axes):
            log.info("%s", note)
        return boxed(NoisyReading(**vars(reading), denoising=denoising))

    survey.__name__, settle.__name__ = "jdti-noise", f"{READING_LAYER}-noise"
    parts = da.map_blocks(survey, reading, *arrays, chunks=(1,) * 4, meta=OBJECTS)
    return da.map_blocks(settle, reading, summed(parts), meta=OBJECTS)
