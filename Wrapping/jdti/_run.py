"""Runs a job on whole volumes: at once for those in memory, and as a graph for Dask's."""

from collections.abc import Iterable, Sequence
from typing import Any

from . import _core
from ._jobs import Job
from ._options import Settings
from ._placement import Placement
from ._survey import Reading, settle, survey
from ._volume import Product, Volume


def find_reading(volume: Volume, mask: Any, settings: Settings) -> Any:
    """A Reading; for a Dask array, perhaps a lazy one."""
    if volume.lazy:
        from . import _dask

        return _dask.find_reading([volume], mask, settings, medians=[settings.floor is None])
    claims = volume.claims(settings.order)
    findings = survey(volume.values, mask, claims, settings.floor is None, settings.threads, whole=True)
    return settle([(claims, findings)], settings.floor)


def run(
    job: Job,
    inputs: Iterable[Any],
    mask: Any,
    products: Sequence[tuple[Volume, Product]],
    reading: Any,
    threads: int,
    support: _core.Neighborhood | None = None,
) -> list[Any]:
    """Returns each product as the kind of its volume. `support` tells the inputs of an output voxel, if not its own."""
    main = products[0][0]
    if main.lazy:
        from . import _dask

        support = support or _core.Neighborhood.box(main.size, (0, 0, 0))
        return _dask.run(job, list(inputs), mask, products, reading, threads, support)
    assert isinstance(reading, Reading)
    outputs = [volume.output(product) for volume, product in products]
    if main.values.size > 0:
        job(inputs, mask, [output.values for output in outputs], reading, Placement.of(main.values, threads))
    return [output.finish(reading.orders[0]) for output in outputs]
