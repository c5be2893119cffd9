"""The operations on Dask arrays. Nothing is computed at the call, and each block gets the whole volume's result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._options import Settings
from .._volume import Volume
from . import blocks
from .graph import restored, run
from .noise import NoiseSearch, Table, find_noise
from .resample import resampled
from .survey import Reading, binary_mask, find_reading

__all__ = ["automatic_floor", "averaged", "centers", "denoised", "fitted", "measured", "resampled"]


def centers(
    volume: Volume, means: Volume | None, mask: Volume | None, given: dict[str, Any], center: str, settings: Settings
) -> Any:
    job = blocks.Centers(_neighborhood(volume, **given), center, volume.content == "probability")
    foreground, volumes = binary_mask(mask), [volume, means] if means else [volume]
    if means:
        _core.check_normals(center)
    if job.probabilities:
        floor = _core.PROBABILITY_FLOOR if settings.floor is None else settings.floor
        _core.check_probabilities(center, volume.components, floor)
        reading = Reading(("upper",), (floor, 0, np.inf))
    else:
        reading = find_reading([volume], foreground, settings, covariances=means is not None)
    forms = [(each.components, each.dtype) for each in volumes]
    results = run(
        job, [each.values for each in volumes], foreground, forms, reading, settings.threads, job.neighborhood
    )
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
    job = blocks.Fit(table, highest_b)
    job.protocol(scan.components)
    return restored(
        scan, run(job, [scan.values], binary_mask(mask), [(6, scan.dtype)], Reading((), ()), threads)[0], True
    )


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
    search = NoiseSearch(volume.size, spacing, strength, level, table, settings.threads or 1)
    support = _core.Denoising(volume.size, spacing, strength, level).support()
    reading = find_noise(search, volume, foreground, scan, find_reading([volume], foreground, settings))
    forms = [(volume.components, volume.dtype)]
    return restored(
        volume, run(blocks.denoise, [volume.values], foreground, forms, reading, settings.threads, support)[0]
    )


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
    job = blocks.Mean(shares, coverage, dispersion, count)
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
    maps = run(blocks.Measures(names), [volume.values], foreground, forms, reading, settings.threads)
    return [restored(volume, each, True) for each in maps]


def automatic_floor(volume: Volume, mask: Volume | None, settings: Settings) -> float:
    return float(find_reading([volume], binary_mask(mask), settings).compute().item().limits[0])
