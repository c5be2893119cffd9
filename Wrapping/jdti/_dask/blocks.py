"""What each operation does to one block. A job is pickled, so it holds only settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .. import _core
from .._messages import log, warn
from .._options import Array
from .noise import NoisyReading, Table
from .placement import Placement
from .survey import Reading


class Job(Protocol):
    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None: ...


@dataclass(frozen=True)
class Centers:
    """The inputs and outputs are probabilities, tensors, or covariances and then means."""

    neighborhood: _core.Neighborhood
    center: str
    probabilities: bool

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        values, *means = inputs
        source = at.input(values, mask, reading.orders[0], reading.limits)
        target = at.target(outputs[0], reading.orders[0])
        weights = self.neighborhood.transposed(at.axes)
        if self.probabilities:
            counts, improper = _core.probability_centers(source, weights, target, self.center, at.threads)
            log.info("%d voxels with a negative class or a sum far from one, normalised", improper)
        elif means:
            counts = _core.normal_centers(
                source, at.source(means[0]), weights, target, at.target(outputs[1]), self.center, at.threads
            )
        else:
            counts = _core.tensor_centers(source, weights, target, self.center, at.threads)
        report(reading, [counts])
        if counts.unconverged:
            warn(_core.unconverged(self.center, counts.unconverged, bool(means)))


@dataclass(frozen=True)
class Measures:
    names: Sequence[str]

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        (values,) = inputs
        maps = [(name, at.target(output)) for name, output in zip(self.names, outputs, strict=True)]
        report(reading, [_core.measures(at.input(values, mask, reading.orders[0], reading.limits), maps, at.threads)])


@dataclass(frozen=True)
class Mean:
    """Takes one subject after another. The outputs are the mean, and then any dispersion and count."""

    weights: Sequence[float]
    coverage: float
    dispersion: bool
    count: bool

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        target = at.target(outputs[0], reading.orders[0])
        total = _core.SubjectMean(target)
        counts, members, own = [], np.zeros_like(outputs[-1][..., :1]), np.empty_like(outputs[-1][..., :1])
        for values, order, weight in zip(inputs, reading.orders, self.weights, strict=True):
            subject = at.input(values, mask, order, reading.limits)
            counts.append(total.add(subject, weight, at.threads))
            if self.count and weight > 0:
                _core.measures(subject, [("foreground", at.target(own))], at.threads)
                members += own
        total.write(target, at.target(outputs[1]) if self.dispersion else _core.Target(), self.coverage, at.threads)
        if self.count:
            outputs[-1][...] = members
        report(reading, counts)


@dataclass(frozen=True)
class Fit:
    table: Table
    highest_b: float | None

    def protocol(self, volumes: int) -> _core.Protocol:
        return _core.Protocol(self.table, volumes, self.highest_b)

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        (signals,) = inputs
        failed = self.protocol(signals.shape[3]).fit(
            at.source(signals), at.source(mask), at.target(outputs[0]), at.threads
        )
        log.info("%d voxels failed, and are background", failed)


def denoise(
    inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
) -> None:
    assert isinstance(reading, NoisyReading)
    (values,), (order,) = inputs, reading.orders
    source = at.input(values, mask, order, reading.limits)
    report(reading, [reading.denoising.fill(source, at.target(outputs[0], order), at.threads)])


def report(reading: Reading, counts: Sequence[_core.Counts]) -> None:
    log.info(
        "floor %g; %d voxels raised to it; %d given no weight; %d non-finite voxels taken as background",
        reading.limits[0],
        sum(each.raised for each in counts),
        sum(each.weightless + each.wild for each in counts),
        sum(each.non_finite for each in counts),
    )
