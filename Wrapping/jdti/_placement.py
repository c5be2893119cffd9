"""Hands arrays to the kernels, which are fastest along their first axis and share the last among threads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from . import _core
from ._options import Array

T = TypeVar("T")

#: Shorter rows do not fill the processor's vectors.
SHORTEST_ROW = 16
FOLDED_ROW = 2048


def kernel_axes(size: Sequence[int], strides: Sequence[int] = (3, 2, 1)) -> tuple[int, ...]:
    """The kernels' x, y and z among the axes of an array; the default strides are those of C order."""
    by_stride = sorted(range(3), key=lambda axis: abs(strides[axis]))
    first = max(by_stride, key=lambda axis: min(size[axis], SHORTEST_ROW))
    return first, *sorted((axis for axis in by_stride if axis != first), key=lambda axis: size[axis] > 1)


@dataclass(frozen=True)
class Placement:
    """Where the blocks of a task lie in the whole input and output, and how the kernels see their axes."""

    axes: Sequence[int]
    threads: int
    input_start: Sequence[int] = (0, 0, 0)
    output_start: Sequence[int] = (0, 0, 0)
    #: The first voxel, the rows and the row length of a stretch of a list of voxels.
    fold: tuple[int, int, int] | None = None

    @classmethod
    def of(cls, values: Array, threads: int) -> "Placement":
        return cls(kernel_axes(values.shape, values.strides), threads)

    def voxelwise_parts(self, size: Sequence[int]) -> list["Placement"]:
        """For work that needs no neighbours. A long list of voxels is folded, so that threads can share it."""
        whole = Placement(self.axes, self.threads)
        length, *others = self.permuted(size)
        if others != [1, 1] or length <= FOLDED_ROW:
            return [whole]
        rows, rest = divmod(length, FOLDED_ROW)
        folds = [(0, rows, FOLDED_ROW), (length - rest, 1, rest)]
        return [replace(whole, fold=fold) for fold in folds if fold[2] > 0]

    def permuted(self, per_axis: Sequence[T]) -> list[T]:
        return [per_axis[axis] for axis in self.axes]

    def source(self, values: Array | None, order: str = "upper") -> _core.Source:
        if values is None:
            return _core.Source()
        return _core.Source(self._arranged(values), self.permuted(self.input_start), order)

    def input(self, values: Array, mask: Array | None, order: str, floor: float) -> _core.Input:
        return _core.Input(self.source(values, order), self.source(mask), floor)

    def target(self, values: Array, order: str = "upper") -> _core.Target:
        return _core.Target(self._arranged(values), self.permuted(self.output_start), order)

    def _arranged(self, values: Array) -> Array:
        values = values.transpose(*self.axes, *range(3, values.ndim))
        if self.fold is None:
            return values
        first, rows, length = self.fold
        return values[first : first + rows * length, 0, 0].reshape(rows, 1, length, *values.shape[3:]).swapaxes(0, 2)
