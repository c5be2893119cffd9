"""Finds what must be known of whole volumes before any voxel is filtered: the order, the floor and the unit."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from . import _core
from ._options import ORDERS, Array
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

    #: Sampled voxels, and how many of them are positive definite in each order.
    evidence: tuple[int, ...] = (0, 0, 0, 0)
    #: Sampled matrices that are symmetric, less those that are not. None for six components.
    symmetry: int | None = None
    #: Of the mean diffusivity, under each order that may turn out to be the true one.
    medians: dict[str, _core.Median] = field(default_factory=dict)

    def __add__(self, other: "Findings") -> "Findings":
        total = Findings(tuple(a + b for a, b in zip(self.evidence, other.evidence, strict=True)))
        for part in self, other:
            if part.symmetry is not None:
                total.symmetry = (total.symmetry or 0) + part.symmetry
            for order, median in part.medians.items():
                total.medians.setdefault(order, _core.Median()).merge(median)
        return total


def survey(values: Array, mask: Array | None, claims: Claims, medians: bool, threads: int, whole: bool) -> Findings:
    findings = Findings()
    if values.size == 0:
        return findings
    matrices = values.shape[3:] != (6,)
    if matrices:
        findings.symmetry = 0 if claims.given or claims.stated else _symmetry(values)
    elif not claims.given:
        findings.evidence = tuple(_core.sample_orders(_core.Source(values, (0, 0, 0), "upper")))

    if medians:
        candidates = ("upper",) if matrices else ORDERS
        if whole or claims.given:
            candidates = (decide_order(claims, findings)[0],)
        for order in candidates:
            median = findings.medians[order] = _core.Median()
            for part in Placement.of(values, threads).voxelwise_parts(values.shape):
                median.add(part.source(values, order), part.source(mask), threads)
    return findings


def _symmetry(values: Array) -> int:
    """From a sample, or from one slice after another where that met no foreground."""
    step = max(round((values.size / 9 / 4096) ** (1 / max(sum(length > 1 for length in values.shape[:3]), 1))), 1)
    for part in (values[::step, ::step, ::step], *np.array_split(values, min(len(values), 64))):
        matrices = part[part.any(axis=tuple(range(3, part.ndim)))].reshape(-1, 3, 3).astype(float)
        matrices = matrices[np.isfinite(matrices).all(axis=(1, 2))]
        if len(matrices):
            gap = np.abs(matrices - matrices.swapaxes(1, 2)).sum(axis=(1, 2)) / 2
            return int(np.sign(1e-3 * np.abs(matrices.diagonal(0, 1, 2)).sum(axis=1) - gap).sum())
    return 0


def decide_order(claims: Claims, findings: Findings) -> tuple[str, str]:
    """The order and how it is known, as the command line decides them."""
    if findings.symmetry is not None:
        if findings.symmetry < 0:
            raise ValueError(
                f"{claims.name} holds matrices that are not symmetric; if they are tensors, give order='upper'"
            )
        return "upper", "whole matrices"
    if claims.given:
        return claims.given, "given"
    voxels, *positive = findings.evidence
    winner, description = _core.judge_orders(findings.evidence)
    if claims.stated:
        # Headers get copied on to data in another order. A few voxels, though, can suit a wrong order by chance.
        if winner not in (None, claims.stated) and voxels >= 100:
            raise ValueError(
                f"{claims.name} says {claims.stated} order, but its values say {winner} "
                f"(positive definite: {description}); give order= to settle it"
            )
        return claims.stated, "stated"
    if winner:
        return winner, "detected"
    if voxels == 0 or (claims.usual and 2 * positive[ORDERS.index(claims.usual)] > voxels):
        return claims.usual or "upper", "assumed"
    raise ValueError(
        f"cannot tell the order of the components of {claims.name} (positive definite: {description}); "
        "give order='upper', 'lower' or 'diagonal'"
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
