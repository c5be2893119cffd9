"""What each operation does to one block. A job is pickled for Dask, so it holds only settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from . import _core
from ._messages import log, warn
from ._options import Array
from ._placement import Placement
from ._survey import Reading

Matrix = Sequence[Sequence[float]]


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
        source = at.input(values, mask, reading.orders[0], reading.floor)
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
    to_ras: Matrix
    #: Takes V1 to the frame that is wanted for it.
    turn: Matrix | None

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        (values,), counts = inputs, []
        for part in at.voxelwise_parts(values.shape):
            maps = [(name, part.target(output)) for name, output in zip(self.names, outputs, strict=True)]
            source = part.input(values, mask, reading.orders[0], reading.floor)
            counts.append(_core.measures(source, self.to_ras, maps, at.threads))
            if self.turn:
                _core.turn(dict(maps)["v1"], self.turn, at.threads)
        report(reading, counts)


@dataclass(frozen=True)
class Mean:
    """Takes one subject after another. A second output is for the dispersion."""

    weights: Sequence[float]
    turns: Sequence[Matrix]
    coverage: float

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        parts = at.voxelwise_parts(outputs[0].shape)
        sums = [(part, _core.SubjectMean(part.target(outputs[0]))) for part in parts]
        counts = [
            total.add(part.input(values, mask, order, reading.floor), weight, turn, at.threads)
            for values, order, weight, turn in zip(inputs, reading.orders, self.weights, self.turns, strict=True)
            for part, total in sums
        ]
        for part, total in sums:
            dispersion = part.target(outputs[1]) if len(outputs) > 1 else _core.Target()
            total.write(part.target(outputs[0], reading.orders[0]), dispersion, self.coverage, at.threads)
        report(reading, counts)


def report(reading: Reading, counts: Sequence[_core.Counts]) -> None:
    log.info(
        "floor %g; %d voxels raised to it; %d given no weight; %d non-finite voxels taken as background",
        reading.floor,
        sum(each.raised for each in counts),
        sum(each.weightless for each in counts),
        sum(each.non_finite for each in counts),
    )
