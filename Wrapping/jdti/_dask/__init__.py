"""The operations on Dask arrays. Nothing is computed at the call, and each block gets the whole volume's result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._images.volume import Volume
from .._messages import log, warn
from .._options import Settings
from .graph import restored, run
from .noise import Table, find_noise
from .placement import Block
from .resample import resampled
from .survey import Reading, binary_mask, find_reading

__all__ = ["automatic_floor", "averaged", "centers", "denoised", "fitted", "measured", "resampled"]


def centers(
    volume: Volume, means: Volume | None, mask: Volume | None, given: dict[str, Any], center: str, settings: Settings
) -> Any:
    neighborhood, probabilities = _neighborhood(volume, **given), volume.content == "probability"
    foreground, volumes = binary_mask(mask), [volume, means] if means else [volume]
    if means:
        _core.check_normals(center)
    if probabilities:
        floor = _core.PROBABILITY_FLOOR if settings.floor is None else settings.floor
        _core.check_probabilities(center, volume.components, floor)
        reading = Reading(("upper",), (floor, 0, np.inf))
    else:
        reading = find_reading([volume], foreground, settings, covariances=means is not None)

    def job(block: Block) -> None:
        at, normals = block.at, len(block.inputs) > 1
        source, weights, target = block.input(), neighborhood.transposed(at.axes), block.result()
        if probabilities:
            counts = _core.probability_centers(source, weights, target, center, at.threads)
            log.info("%d voxels with a negative class or a sum far from one, normalised", counts.improper)
        elif normals:
            vectors, filtered = at.source(block.inputs[1]), at.target(block.outputs[1])
            counts = _core.normal_centers(source, vectors, weights, target, filtered, center, at.threads)
        else:
            counts = _core.tensor_centers(source, weights, target, center, at.threads)
        block.report(counts)
        if counts.unconverged:
            warn(_core.unconverged(center, counts.unconverged, normals))

    forms = [(each.components, each.dtype) for each in volumes]
    results = run(job, [each.values for each in volumes], foreground, forms, reading, settings.threads, neighborhood)
    return tuple(map(restored, volumes, results)) if means else restored(volume, results[0])


def _neighborhood(volume: Volume, **given: Any) -> _core.Neighborhood:
    size, steps = volume.size, _core.spacing_of(volume.grid.tolist())
    if "factor" in given:
        return _core.Neighborhood.blocks(size, given["factor"], given["antialias"], given["min_coverage"])
    if given["radius"]:
        return _core.Neighborhood.box(size, given["radius"])
    sigma = [*map(_core.sigma_from_fwhm, given["fwhm"])] if given["fwhm"] else given["sigma"]
    return _core.Neighborhood.gaussian(size, steps, sigma or [_core.default_sigma(size, steps)] * 3)


def fitted(scan: Volume, mask: Volume | None, table: Table, highest_b: float | None, threads: int) -> Any:
    _core.Protocol(table, scan.components, highest_b)

    def job(block: Block) -> None:
        at, (signals,) = block.at, block.inputs
        protocol = _core.Protocol(table, signals.shape[3], highest_b)
        failed = protocol.fit(at.source(signals), at.source(block.mask), at.target(block.outputs[0]), at.threads)
        log.info("%d voxels failed, and are background", failed)

    return restored(scan, run(job, [scan.values], binary_mask(mask), [(6, scan.dtype)], None, threads)[0], True)


def denoised(
    volume: Volume,
    mask: Volume | None,
    scan: Volume | None,
    table: Table,
    strength: float,
    level: float | None,
    settings: Settings,
) -> Any:
    foreground, spacing = binary_mask(mask), _core.spacing_of(volume.grid.tolist())
    support = _core.Denoising(volume.size, spacing, strength, level).support()
    reading = find_reading([volume], foreground, settings)
    reading = find_noise(volume, foreground, scan, table, strength, level, reading, settings.threads or 1)

    def job(block: Block) -> None:
        block.report(block.reading.denoising.fill(block.input(), block.result(), block.at.threads))

    forms = [(volume.components, volume.dtype)]
    return restored(volume, run(job, [volume.values], foreground, forms, reading, settings.threads, support)[0])


def averaged(
    volumes: Sequence[Volume],
    mask: Volume | None,
    shares: Sequence[float],
    coverage: float,
    dispersion: bool,
    count: bool,
    settings: Settings,
) -> list[Any]:
    first, foreground = volumes[0], binary_mask(mask)
    reading = find_reading(volumes, foreground, settings, [share > 0 for share in shares])
    forms = [(first.components, first.dtype)] + [(1, first.dtype)] * (dispersion + count)

    def job(block: Block) -> None:
        at, total = block.at, _core.SubjectMean(block.result())
        block.report(*(total.add(block.input(i), share, at.threads) for i, share in enumerate(shares)))
        total.write(block.result(), at.target(block.outputs[1]) if dispersion else _core.Target(), coverage, at.threads)
        if count:
            members, own = block.outputs[-1], np.empty_like(block.outputs[-1])
            members[...] = 0
            for i in np.flatnonzero(shares):
                _core.measures(block.input(i), [("foreground", at.target(own))], at.threads)
                members += own

    mean, *maps = run(job, [each.values for each in volumes], foreground, forms, reading, settings.threads)
    return [restored(first, mean), *(restored(first, each, True) for each in maps)]


def measured(
    volume: Volume, mask: Volume | None, names: Sequence[str], as_they_are: bool, settings: Settings
) -> list[Any]:
    foreground = binary_mask(mask)
    reading = find_reading(
        [volume], foreground, settings, [not as_they_are and settings.floor != 0], as_they_are=as_they_are
    )
    forms = [(_core.MEASURES[name], volume.dtype) for name in names]

    def job(block: Block) -> None:
        targets = list(zip(names, map(block.at.target, block.outputs), strict=True))
        block.report(_core.measures(block.input(), targets, block.at.threads))

    maps = run(job, [volume.values], foreground, forms, reading, settings.threads)
    return [restored(volume, each, True) for each in maps]


def automatic_floor(volume: Volume, mask: Volume | None, settings: Settings) -> float:
    return float(find_reading([volume], binary_mask(mask), settings).compute().item().limits[0])
