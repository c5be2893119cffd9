"""What the package needs of any kind of image."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from . import _core
from ._options import Array

Content = Literal["tensor", "vector", "probability", "scalar", "mask"]


@dataclass(frozen=True)
class Claims:
    """What is said of the order of a volume's components, before its values are seen."""

    name: str
    given: str | None = None
    stated: str | None = None
    usual: str | None = None
    matrices: bool = False


class Grid(NamedTuple):
    size: Sequence[int]
    affine: Array
    #: The file that it came from, if any.
    path: str | None = None


@dataclass(frozen=True)
class Product:
    """An output: voxels like the input's, in blocks of `factor` or on a grid, or else a map of so many components."""

    factor: Sequence[int] = (1, 1, 1)
    map_components: int | None = None
    is_direction: bool = False
    keeps_extras: bool = True
    grid: Grid | None = None
    #: Of a map of directions, in place of the input's.
    frame: str | None = None

    @property
    def keeps_grid(self) -> bool:
        return max(self.factor) == 1 and self.grid is None


class Output(NamedTuple):
    """Memory for a kernel to fill, and what makes the caller's kind of image of it, given the order that was found."""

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
    stated_order: str | None = None
    usual_order: str | None = None
    #: Where more than the values has settled it.
    settled_order: str | None = None
    #: The signs in its header.
    layout: _core.Layout | None = None
    path: str | None = None
    #: Whether arrays beside it have the axes z, y, x.
    backwards = False
    #: False where its library hides the frame that its header stated.
    shows_frame = True

    def __init__(self, name: str, content: Content, frame: str | None) -> None:
        self.name = name
        self.content = content
        self.automatic_frame = frame == "auto"
        self.given_frame = None if self.automatic_frame else frame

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

    def claims(self, order: str | None) -> Claims:
        return Claims(self.name, order or self.settled_order, self.stated_order, self.usual_order, self.components == 9)

    def frame_to_ras(self, order: str, affine: Array | None = None) -> Array:
        """The R for which R D R^T is in RAS; with an affine, for an output on that grid."""
        if self.affine is None:
            return np.eye(3)
        frame = self.given_frame or self.own_frame(order)
        grid = self.affine if affine is None else affine
        return np.array(_core.frame_to_ras(frame, grid.tolist())) if isinstance(frame, str) else frame

    def frame_name(self, order: str) -> str:
        frame = self.given_frame or self.own_frame(order)
        return frame if isinstance(frame, str) else "measurement"

    @property
    def frame_basis(self) -> str:
        if self.given_frame or self.automatic_frame:
            return "given" if self.given_frame else "detected"
        return "stated" if self.states_frame() else "assumed"

    def own_frame(self, order: str) -> str | Array:
        """A name, or a matrix to RAS: what the header states, or else the custom of its format."""
        return "voxel"

    def states_frame(self) -> bool:
        return False

    @abstractmethod
    def output(self, product: Product) -> Output: ...

    def output_shape(self, product: Product) -> tuple[int, ...]:
        size = tuple(-(-length // step) for length, step in zip(self.size, product.factor, strict=True))
        size = tuple(product.grid.size) if product.grid else size
        return size + (self.values.shape[3:] if product.map_components is None else (product.map_components,))

    def output_affine(self, product: Product) -> Array:
        assert self.affine is not None
        return product.grid.affine if product.grid else downsampled_affine(self.affine, product.factor)

    def allocate(self, shape: tuple[int, ...]) -> Array:
        """With its axes in the input's order in memory, so that what is quick to read is quick to write."""
        model = self.values if len(shape) == self.values.ndim else self.values[..., 0]
        return np.empty_like(model, shape=shape)

    def set_affine(self, affine: Array) -> None:
        if not _core.is_invertible(affine.tolist()):
            raise ValueError(f"{self.name} has a spacing, direction or origin that is zero, singular or not finite")
        self.affine = affine

    def check_automatic_frame(self) -> None:
        if self.automatic_frame and (self.lazy or self.affine is None):
            raise ValueError("frame='auto' needs an image in memory; give jdti.Image(array, affine)")

    def check_components(self, count: int, allowed_for_tensors: Sequence[int] = (6, 9)) -> None:
        if self.content == "tensor" and count not in allowed_for_tensors:
            advice = "; if it is a diffusion-weighted scan, fit tensors to it first" if count > 6 else ""
            raise ValueError(f"{self.name} has {count} values a voxel, and tensors have 6 or 9{advice}")
        expected = {"vector": 3, "mask": 1, "scalar": 1}.get(self.content, count)
        if count != expected:
            raise ValueError(f"{self.name} has {count} values a voxel, and must have {expected}")


def kernel_type(name: str, dtype: np.dtype[Any], content: Content) -> np.dtype[Any]:
    """The type in which values are filtered and returned."""
    if dtype.kind not in ("iuf" if content in ("tensor", "vector") else "biuf"):
        raise TypeError(f"{name} must hold real numbers, not {dtype}")
    if content == "mask" and dtype.kind != "f":
        return np.dtype(np.uint8)
    return np.dtype(np.float64 if dtype.kind == "f" and dtype.itemsize >= 8 else np.float32)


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


def downsampled_affine(affine: Array, factor: Sequence[int]) -> Array:
    return np.array(_core.downsampled_grid(affine.tolist(), factor))
