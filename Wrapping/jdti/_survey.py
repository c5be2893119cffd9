"""Finds what must be known of whole volumes before any voxel is filtered: the order, the floor and the unit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from . import _core
from ._messages import log, warn
from ._options import Array, Settings
from ._volume import Claims


@dataclass(frozen=True)
class Reading:
    """How to read the inputs of a job: an order for each, and one floor."""

    orders: tuple[str, ...]
    floor: float


def unboxed(reading: Reading | Array) -> Reading:
    """A Dask task gets one that had to be computed as the only item of an array."""
    return reading if isinstance(reading, Reading) else reading.item()


def sample(values: Array, mask: Array | None, size: Sequence[int], start: Sequence[int] = (0, 0, 0)) -> _core.Sample:
    """Of an image, or of a part that starts at even indices: the parts' samples add up."""
    if values.size == 0:
        return _core.Sample()
    inside = _core.Source() if mask is None else _core.Source(mask, start, "upper")
    return _core.Sample(size, _core.Input(_core.Source(values, start, "upper"), inside, 0))


def decide_order(claims: Claims, sampled: _core.Sample) -> tuple[str, str]:
    """The order, and how it is known."""
    return sampled.decide_order(claims.name, (claims.given, claims.stated, claims.usual), claims.matrices)


def settle(surveyed: Iterable[tuple[Claims, _core.Sample, bool]], settings: Settings, masked: bool) -> Reading:
    """Takes each volume's sample, and whether it has a say in the floor.

    Raises ValueError if an order is unclear, or the volumes differ in unit.
    """
    cohort, orders, tissues = _core.Cohort(), [], {}
    for claims, sampled, counts in surveyed:
        order, basis = decide_order(claims, sampled)
        log.info("%s: %s order (%s)", claims.name, order, basis)
        orders.append(order)
        if counts:
            tissues[claims.name] = _core.Tissue(sampled, order, settings.covariances)
            cohort.add(claims.name, tissues[claims.name])
    cohort.check_units()
    floor = cohort.floor() if settings.floor is None else settings.floor
    for name, tissue in tissues.items():
        for doubt in tissue.doubts(floor, masked):
            warn(f"{name}: {doubt}")
    return Reading(tuple(orders), floor)


def mask_threshold(values: _core.MaskValues) -> float:
    if doubt := values.doubt():
        warn(f"mask: {doubt}")
    return values.threshold()
