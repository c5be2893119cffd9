"""Runs a job on whole volumes: at once for those in memory, and as a graph for Dask's."""

from collections.abc import Iterable, Sequence
from typing import Any

from . import _core
from ._anatomy import examine
from ._jobs import Job
from ._messages import warn
from ._options import Settings
from ._placement import Placement
from ._survey import Reading, settle
from ._volume import Product, Volume


def find_reading(volume: Volume, mask: Any, settings: Settings, counts: bool = True) -> Any:
    """A Reading; for a Dask array, perhaps a lazy one. `counts` is false where no floor is applied."""
    volume.check_automatic_frame()
    if volume.lazy:
        from . import _dask

        return _dask.find_reading([volume], mask, settings, [counts])
    sampled = examine(volume, mask, settings)
    return settle([(volume.claims(settings.order), sampled, counts)], settings, mask is not None)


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
        at = Placement.of(main.values, threads)
        job(inputs, mask, [output.values for output in outputs], reading, at)
        # A map, such as FA, may rightly be zero.
        shown = outputs[0].values if products[0][1].map_components is None else main.values
        if not _core.has_foreground(at.source(shown)) or (mask is not None and not mask.any()):
            warn(_core.empty_result(mask is not None, False))
    return [output.finish(reading.orders[0]) for output in outputs]
