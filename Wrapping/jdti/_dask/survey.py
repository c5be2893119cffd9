"""Finds what must be known of whole Dask arrays before any block is filtered: the order, the limits and the unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import dask.array as da
import numpy as np

from .. import _core
from .._images.volume import Volume
from .._messages import log, warn
from .._operations.call import check_frame
from .._options import Array, Settings
from .graph import OBJECTS, READING_LAYER, after, boxed, chunked, region_of, summed, whole_blocks

if TYPE_CHECKING:
    from .resample import Plan


@dataclass(frozen=True)
class Reading:
    """How to read the inputs of a job: an order for each; and one floor, negligible size and ceiling."""

    orders: tuple[str, ...]
    limits: Sequence[float]


def find_reading(
    volumes: Sequence[Volume],
    mask: Any,
    settings: Settings,
    counted: Sequence[bool] = (True,),
    *,
    covariances: bool = False,
    as_they_are: bool = False,
    plan: Any = None,
) -> Any:
    """A Reading, or an array that holds one where the values must be read. `counted` volumes set the floor."""
    check_frame(volumes[0], settings)
    if settings.order and settings.floor is not None and len(volumes) == 1 and plan is None:
        return Reading((settings.order,), _core.Cohort().limits_for(settings.floor))
    totals = []
    for volume in volumes:
        chunks = [whole_blocks(lengths, 2, 0) for lengths in chunked(volume.values).chunks[:3]]
        arrays = [chunked(array, chunks) for array in (volume.values, mask) if array is not None]
        task = _Survey(volume.size, chunks, settings.order is None)
        totals.append(summed(da.map_blocks(task, plan, *arrays, chunks=(1,) * 4, meta=OBJECTS)))
    subjects = [(each.name, each.components == 9, counts) for each, counts in zip(volumes, counted, strict=True)]
    settle = _Settle(subjects, settings, mask is not None, covariances, as_they_are)
    return da.map_blocks(settle, *totals, meta=OBJECTS)


@dataclass(frozen=True)
class _Findings:
    sample: _core.Sample
    #: Without the mask, for an order that it leaves open.
    unmasked: _core.Sample
    #: Whether a resampling reaches any foreground, and any from beyond a warp.
    meets: Array

    def __add__(self, other: "_Findings") -> "_Findings":
        return _Findings(self.sample + other.sample, self.unmasked + other.unmasked, self.meets | other.meets)


@dataclass(frozen=True)
class _Survey:
    __name__ = "jdti-survey"
    size: Sequence[int]
    chunks: Sequence[tuple[int, ...]]
    finds_order: bool

    def __call__(self, plan: "Plan | None", values: Array, mask: Array | None = None, block_id: Any = None) -> Array:
        start = [span.start for span in region_of(self.chunks, block_id)]

        def part(inside: Array | None) -> _core.Input:
            foreground = _core.Source() if inside is None else _core.Source(inside, start, "upper")
            return _core.Input(_core.Source(values, start, "upper"), foreground, (0, 0, np.inf))

        def sample(inside: Array | None, wanted: bool = True) -> _core.Sample:
            return _core.Sample(self.size, part(inside)) if values.size and wanted else _core.Sample()

        meets = plan.resampler.meets(part(mask)) if plan and values.size else [plan is None, False]
        return boxed(_Findings(sample(mask), sample(None, mask is not None and self.finds_order), np.array(meets)))


@dataclass(frozen=True)
class _Settle:
    __name__ = READING_LAYER
    #: The name of each, whether it holds whole matrices, and whether it has a say in the floor.
    subjects: Sequence[tuple[str, bool, bool]]
    settings: Settings
    masked: bool
    covariances: bool
    as_they_are: bool

    def __call__(self, *totals: Array) -> Array:
        findings: list[_Findings] = [total.item() for total in totals]
        reached, beyond = findings[0].meets
        if not reached or all(each.sample.empty for each in findings):
            warn(_core.empty_result(self.masked, not reached))
        if beyond:
            warn(_core.shows_beyond_warp())

        cohort, orders, tissues = _core.Cohort(), [], {}
        for (name, matrices, counts), found in zip(self.subjects, findings, strict=True):
            voters = found.unmasked if found.unmasked.shows_order and not found.sample.shows_order else found.sample
            order, basis = voters.decide_order(name, self.settings.order, matrices)
            log.info("%s: %s order (%s)", name, order, basis)
            orders.append(order)
            tissue = _core.Tissue(found.sample, order, self.covariances)
            if counts:
                tissues[name] = tissue
                cohort.add(name, tissue)
        cohort.check_units()
        limits = tissue.background_only() if self.as_they_are else cohort.limits_for(self.settings.floor)
        for name, tissue in tissues.items():
            for doubt in tissue.doubts(limits, self.masked):
                warn(f"{name}: {doubt}")
        return boxed(Reading(tuple(orders), limits))


def binary_mask(mask: Volume | None) -> Any:
    """Real numbers are judged whole."""
    if mask is None or mask.dtype == np.uint8:
        return mask and mask.values
    values = chunked(mask.values)
    parts = da.map_blocks(_mask_values, values, chunks=(1,) * 4, meta=OBJECTS)
    threshold = da.map_blocks(_Threshold(), summed(parts), meta=np.empty((0,) * 4))
    return (abs(after(threshold, [values])[0]) > threshold).astype(np.uint8)


def _mask_values(values: Array) -> Array:
    return boxed(_core.MaskValues(_core.Source(values, (0, 0, 0), "upper")))


class _Threshold:
    __name__ = READING_LAYER + "-mask"

    def __call__(self, total: Array) -> Array:
        if doubt := total.item().doubt():
            warn(f"mask: {doubt}")
        return np.full((1,) * 4, total.item().threshold())
