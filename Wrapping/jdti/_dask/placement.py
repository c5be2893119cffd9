"""Hands the blocks of a task to the kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from .. import _core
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
