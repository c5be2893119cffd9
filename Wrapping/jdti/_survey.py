"""Finds what must be known of whole volumes before any voxel is filtered: the order, the floor and the unit."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

from . import _core
from ._options import Array
from ._placement import Placement
from ._volume import Claims

log = logging.getLogger("jdti")


@dataclass(frozen=True)
class Reading:
    """How to read the inputs of a job: an order for each, and one floor."""

    orders: tuple[str, ...]
    floor: float


@dataclass
class Findings:
    """Of one volume, or of a part: the parts' findings add up."""

    evidence: tuple[int, ...] = (0,) * 5
    #: Of the mean diffusivity, under each order that may turn out to be the true one.
    medians: dict[str, _core.Median] = field(default_factory=dict)

    def __add__(self, other: "Findings") -> "Findings":
        total = Findings(tuple(a + b for a, b in zip(self.evidence, other.evidence, strict=True)))
        for part in self, other:
            for order, median in part.medians.items():
                total.medians.setdefault(order, _core.Median()).merge(median)
        return total


def survey(values: Array, mask: Array | None, claims: Claims, medians: bool, threads: int, whole: bool) -> Findings:
    findings = Findings()
    if values.size == 0:
        return findings
    if not claims.given:
        findings.evidence = tuple(_core.sample_orders(_core.Source(values, (0, 0, 0), "upper")))

    if medians:
        candidates = ["upper"] if claims.matrices else _core.ORDERS
        if whole or claims.given:
            candidates = [decide_order(claims, findings)[0]]
        for order in candidates:
            median = findings.medians[order] = _core.Median()
            for part in Placement.of(values, threads).voxelwise_parts(values.shape):
                median.add(part.source(values, order), part.source(mask), threads)
    return findings


def decide_order(claims: Claims, findings: Findings) -> tuple[str, str]:
    """The order, and how it is known."""
    return _core.decide_order(
        claims.name, (claims.given, claims.stated, claims.usual), claims.matrices, findings.evidence
    )


def settle(surveyed: Iterable[tuple[Claims, Findings]], floor: float | None) -> Reading:
    """Raises ValueError if an order is unclear, or the volumes differ in unit."""
    cohort, orders = _core.Cohort(), []
    for claims, findings in surveyed:
        order, basis = decide_order(claims, findings)
        log.info("%s: %s order (%s)", claims.name, order, basis)
        orders.append(order)
        cohort.add(claims.name, findings.medians.get(order, _core.Median()))
    cohort.check_units()
    return Reading(tuple(orders), cohort.floor() if floor is None else floor)
