"""Hands the blocks of a task to the kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from .. import _core
from .._messages import log
from .._options import Array

T = TypeVar("T")


def kernel_axes(size: Sequence[int], output: Sequence[int]) -> list[int]:
    """Those that a job would take for the whole array in C order, since the order of sums decides the rounding."""
    return _core.kernel_axes(size, (output[1] * output[2], output[2], 1))


@dataclass(frozen=True)
class Placement:
    """Where the blocks lie in the whole input and output, and how the kernels see their axes."""

    axes: Sequence[int]
    threads: int
    input_start: Sequence[int] = (0, 0, 0)
    output_start: Sequence[int] = (0, 0, 0)

    def permuted(self, per_axis: Sequence[T]) -> list[T]:
        return [per_axis[axis] for axis in self.axes]

    def source(self, values: Array | None, order: str = "upper") -> _core.Source:
        if values is None:
            return _core.Source()
        return _core.Source(values.transpose(*self.axes, 3), self.permuted(self.input_start), order)

    def input(self, values: Array, mask: Array | None, order: str, limits: Sequence[float]) -> _core.Input:
        return _core.Input(self.source(values, order), self.source(mask), limits)

    def target(self, values: Array, order: str = "upper") -> _core.Target:
        return _core.Target(values.transpose(*self.axes, 3), self.permuted(self.output_start), order)


@dataclass(frozen=True)
class Block:
    """What a job gets: a block of each input and of the mask, the outputs to fill, and the Reading."""

    inputs: Sequence[Array]
    mask: Array | None
    outputs: Sequence[Array]
    reading: Any
    at: Placement

    def input(self, index: int = 0) -> _core.Input:
        return self.at.input(self.inputs[index], self.mask, self.reading.orders[index], self.reading.limits)

    def result(self) -> _core.Target:
        """The first output, in the order of the first input."""
        return self.at.target(self.outputs[0], self.reading.orders[0])

    def report(self, *counts: _core.Counts) -> None:
        log.info(
            "floor %g; %d voxels raised to it; %d given no weight; %d non-finite voxels taken as background",
            self.reading.limits[0],
            sum(each.raised for each in counts),
            sum(each.weightless + each.wild for each in counts),
            sum(each.non_finite for each in counts),
        )
