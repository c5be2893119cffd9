"""NumPy and Dask arrays as volumes."""

import math
from typing import Any

import numpy as np

from .. import _core
from .volume import Content, Output, Volume, kernel_type, readable


class ArrayVolume(Volume):
    """Any number of leading axes: missing ones are added, and more than three are merged into the first.

    `backwards` is for an array beside an ITK image, whose axes run z, y, x.
    """

    def __init__(self, array: Any, name: str, content: Content, lazy: bool = False, backwards: bool = False) -> None:
        super().__init__(name, content)
        self.lazy, self.label_type = lazy, array.dtype
        if any(math.isnan(length) for length in array.shape):
            raise ValueError(f"{name} has chunks of unknown size; call its compute_chunk_sizes() first")
        dtype = kernel_type(name, array.dtype, content)
        self._voxel = self._voxel_shape(array.shape)
        self._leading = array.shape[: array.ndim - len(self._voxel)]
        self._backwards = backwards
        self.dimensions = min(len(self._leading), 3)

        if lazy and not hasattr(array, "__dask_layers__"):
            raise TypeError(f"{name} is an array of Dask's query planning; set array.query-planning to False")
        if lazy:
            array = array.rechunk(dict.fromkeys(range(len(self._leading), array.ndim), -1), method="tasks")
            meta = np.empty((0,) * array.ndim, dtype)
            array = array.map_blocks(_readable_block, name, content, meta=meta)
        else:
            array = readable(name, array, content)
        array = self._turned(array, len(self._leading))
        size = (math.prod(self.extent[:-2]), *self.extent[-2:])
        # Dask's blocks all have four axes. In memory, flattening a matrix might copy it.
        self.values = array.reshape(size + (self._voxel if self._voxel and not lazy else (math.prod(self._voxel),)))

    @property
    def extent(self) -> tuple[int, ...]:
        extent = self._leading[::-1] if self._backwards else self._leading
        while len(extent) > 3 and extent[-1] == 1:
            extent = extent[:-1]
        return tuple(extent) + (1,) * (3 - len(extent))

    def output(self, header: _core.Header) -> Output:
        values = self.allocate(header)
        return Output(values, lambda basis: self.restore(values, self.is_map(header)))

    def restore(self, values: Any, is_map: bool = False) -> Any:
        """Gives an output the axes of the caller's array."""
        if not self.values.size:
            values = values[tuple(slice(None if length else 0) for length in self.size)]
        leading = self._leading[::-1] if self._backwards else self._leading
        if values.shape[:3] != self.size:
            leading = values.shape[: self.dimensions] + leading[3:]
        voxel = self._voxel if not is_map else () if values.shape[3] == 1 else values.shape[3:]
        return self._turned(values.reshape(leading + voxel), len(leading))

    def _turned(self, array: Any, axes: int) -> Any:
        return array.transpose(*reversed(range(axes)), *range(axes, array.ndim)) if self._backwards else array

    def _voxel_shape(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        if self.content in ("mask", "scalar", "label"):
            return ()
        if self.content == "tensor" and shape[-2:] == (3, 3):
            return (3, 3)
        expected, fits = {
            "tensor": ("(..., 6) or (..., 3, 3)", shape[-1:] in ((6,), (9,))),
            "vector": ("(..., 3)", shape[-1:] == (3,)),
            "probability": ("(..., classes)", len(shape) > 0),
        }[self.content]
        if not fits:
            first = self.content == "tensor" and shape[:1] == (6,)
            advice = "; if the components come first, use numpy.moveaxis(array, 0, -1)" if first else ""
            raise ValueError(f"{self.name} must have shape {expected}, not {shape}{advice}")
        return shape[-1:]


def _readable_block(block: Any, label: str, content: Content) -> Any:
    return readable(label, block, content)
