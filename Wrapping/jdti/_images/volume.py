"""What the package needs of any kind of image."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _core
from .._options import Array

Content = Literal["tensor", "vector", "probability", "scalar", "mask", "label"]


class Output(NamedTuple):
    """Memory for a job to fill, and what makes the caller's kind of image of it, given how its frame is known."""

    values: Array
    finish: Callable[[str], Any]


class Volume(ABC):
    """An image as `values`, with the axes x, y and z and then a voxel's components."""

    values: Any
    #: From indices to RAS, in millimetres. Arrays have none.
    affine: Array | None = None
    #: How many of the three axes the caller's image has.
    dimensions = 3
    lazy = False
    #: The order that is given, stated and usual.
    claims: Sequence[str | None] = (None, None, None)
    #: The signs in its header.
    layout: _core.Layout | None = None
    #: A name, or a matrix to RAS. With None, it follows from the layout once the order is known.
    frame: str | Array | None = "voxel"
    frame_basis = "assumed"
    #: False where its library hides the frame that its header stated.
    shows_frame = True
    native = _core.Header()
    path: str | None = None
    #: Whether arrays beside it have the axes z, y, x.
    backwards = False
    #: Stands in for the affine, for an array and for whatever lies beside one.
    stand_in: Array | None = None
    #: Of the caller's own numbers, where they may be labels.
    label_type: np.dtype[Any] | None = None

    def __init__(self, name: str, content: Content) -> None:
        self.name = name
        self.content = content

    @property
    def size(self) -> tuple[int, ...]:
        return tuple(self.values.shape[:3])

    @property
    def extent(self) -> tuple[int, ...]:
        """The axes that must match those of another volume."""
        return self.size

    @property
    def components(self) -> int:
        return math.prod(self.values.shape[3:])

    @property
    def dtype(self) -> Any:
        return self.values.dtype

    @property
    def grid(self) -> Array:
        return next(each for each in (self.stand_in, self.affine, np.eye(4)) if each is not None)

    def header(self, content: Content | None = None) -> _core.Header:
        frame, affine = self.frame, self.grid.tolist()
        if frame is None:
            assert self.layout
            frame = self.layout.frame_for("upper")[0]
        name, to_ras = (frame, _core.frame_to_ras(frame, affine)) if isinstance(frame, str) else (None, frame.tolist())
        size, order = [max(length, 1) for length in self.size], self.claims[0] or "upper"
        header = self.native.describing(
            size, affine, content or self.content, self.dtype.itemsize, self.components, order, name, to_ras
        )
        # `load` gives a file's integers as floats, and its header remembers them.
        if self.label_type is not None and (self.label_type.kind != "f" or "int" not in header.label_type):
            header.label_type = "uint8" if self.label_type.kind == "b" else self.label_type.name
        return header

    def held(self) -> _core.Held | None:
        """What a job reads in place of a file."""
        basis = None if self.frame is None else self.frame_basis
        placed = self.affine is not None and self.shows_frame
        return _core.Held(self.header(), self.source, self.claims, self.layout, basis, placed)

    def source(self) -> _core.Source:
        values = self.values
        if not values.size:
            # A job needs a voxel, so it is given background.
            values = np.zeros([max(length, 1) for length in values.shape], values.dtype)
        return _core.Source(values, (0, 0, 0), "upper")

    @abstractmethod
    def output(self, header: _core.Header) -> Output: ...

    def is_map(self, header: _core.Header) -> bool:
        return bool(header.content != self.content)

    def output_type(self, header: _core.Header) -> Any:
        if header.content == "label":
            return np.dtype(np.float32) if self.label_type is None else self.label_type
        return np.dtype(f"f{header.width}")

    def keeps_grid(self, header: _core.Header) -> bool:
        return tuple(header.size) == self.size and np.array_equal(header.affine, self.grid)

    def output_shape(self, header: _core.Header) -> tuple[int, ...]:
        return (*header.size, *((header.components,) if self.is_map(header) else self.values.shape[3:]))

    def output_affine(self, header: _core.Header) -> Array:
        if self.stand_in is None or self.affine is None:
            return np.array(header.affine)
        return np.asarray(self.affine @ np.linalg.solve(self.stand_in, header.affine))

    def allocate(self, header: _core.Header) -> Array:
        """With its axes in the input's order in memory, so that what is quick to read is quick to write."""
        shape = self.output_shape(header)
        model = self.values if len(shape) == self.values.ndim else self.values[..., 0]
        return np.empty_like(model, self.output_type(header), shape=shape)

    def set_affine(self, affine: Array) -> None:
        if not _core.is_invertible(affine.tolist()):
            raise ValueError(f"{self.name} has a spacing, direction or origin that is zero, singular or not finite")
        self.affine = affine

    def check_components(self, count: int, allowed_for_tensors: Sequence[int] = (6, 9)) -> None:
        if self.content == "tensor" and count not in allowed_for_tensors:
            advice = "; if it is a diffusion-weighted scan, fit tensors to it first, with jdti.fit" if count > 6 else ""
            raise ValueError(f"{self.name} has {count} values a voxel, and tensors have 6 or 9{advice}")
        expected = {"vector": 3, "mask": 1, "scalar": 1, "label": 1}.get(self.content, count)
        if count != expected:
            raise ValueError(f"{self.name} has {count} values a voxel, and must have {expected}")


def kernel_type(name: str, dtype: np.dtype[Any], content: Content) -> np.dtype[Any]:
    """The type in which values are filtered and returned."""
    if dtype.kind not in ("iuf" if content in ("tensor", "vector") else "biuf"):
        raise TypeError(f"{name} must hold real numbers, not {dtype}")
    if content == "mask" and dtype.kind != "f":
        return np.dtype(np.uint8)
    return np.dtype(np.float64 if content == "label" or dtype.kind == "f" and dtype.itemsize >= 8 else np.float32)


def readable(name: str, values: Any, content: Content) -> Array:
    """The values in a form that the kernels read; the same memory wherever that can be."""
    dtype = kernel_type(name, values.dtype, content)
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values, 0) if content == "mask" else np.ma.filled(values.astype(dtype), np.nan)
    array = np.asarray(values)
    if dtype == np.uint8:
        return (array if array.itemsize == 1 else array != 0).view(np.uint8)
    in_place = array.flags.aligned and all(stride % array.itemsize == 0 for stride in array.strides)
    return array.astype(dtype, copy=not in_place)
