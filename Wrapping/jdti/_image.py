"""The package's own image, and how a file becomes one."""

import errno
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _options
from ._arrays import ArrayVolume
from ._messages import log, warn
from ._options import Array, Frame, Kind, Order, Path
from ._volume import Content, Output, Product


class Image:
    """A volume with its place in the world, as `load` gives it.

    Args:
        array: With the axes x, y and z, and then a voxel's components, if it has several. It is not copied.
        affine: 4x4, from indices to RAS in millimetres, as in nibabel.
        order: Of six components. The default is to find it from the values.
        frame: The axes of the components. The default is "voxel", which is checked against the anatomy.

    These are also its attributes. A NRRD's own axes show as the frame "measurement". An image from a file carries that
    file's header to `save`, but not through pickling.
    """

    __module__ = "jdti"

    def __init__(
        self, array: ArrayLike, affine: ArrayLike, *, order: Order | None = None, frame: Frame | None = None
    ) -> None:
        self.array: Array = np.asanyarray(array)
        self.affine: Array = _options.real_array("affine", affine)
        if self.affine.shape != (4, 4) or self.array.ndim not in (3, 4, 5):
            raise ValueError(
                f"an image has 3 axes of voxels and a 4x4 affine, not {self.array.shape} and {self.affine.shape}"
            )
        self.order: str | None = _options.order(order)
        self.frame: str = _options.optional_choice("frame", frame, _core.FRAMES) or "voxel"
        self._frame_basis = "given" if frame else "assumed"
        self._measurement_to_ras: Array = np.eye(3)
        self._content: Content | None = None
        self._header: _core.Header | None = None
        self._path: str | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_header": None}

    def __copy__(self) -> "Image":
        twin = object.__new__(Image)
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: Any) -> "Image":
        twin = self.__copy__()
        twin.array, twin.affine = self.array.copy("K"), self.affine.copy()
        return twin

    def __repr__(self) -> str:
        layout = f", {self.order} order, {self.frame} frame" if self.order else ""
        return f"<jdti.Image {'x'.join(map(str, self.shape))} {self.array.dtype}{layout}>"


def load(
    path: Path,
    *,
    kind: Kind | None = None,
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Image:
    """Reads a NIfTI, MRtrix, NRRD, MetaImage or legacy VTK file of tensors, or of anything else.

    Tensors come as six components, in the file's order and frame.

    Args:
        path: The file.
        kind: "tensor", or "probability" for the values as they are stored. The default goes by their number.
        order, frame, threads: As for `smooth`.

    Raises:
        OSError: For a file that is missing or cannot be read.
        ValueError: For an order that cannot be told.
    """
    content: Any = _options.optional_choice("kind", kind, _core.KINDS)
    return read(path, content, _options.order(order), _options.frame(frame), _options.threads(threads))


def existing(path: Path) -> str:
    name = _options.path("path", path)
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name)
    return name


def read(path: Path, content: Content | None, order: str | None, frame: str | None, threads: int = 0) -> Image:
    name = existing(path)
    reader = _core.Reader(name, content, order, frame, threads)
    header = reader.header
    voxel = () if header.content in ("scalar", "mask") else (header.components,)
    array = np.empty((*header.size, *voxel), {1: np.uint8, 4: np.float32, 8: np.float64}[header.width], order="F")
    reader.read(_core.Target(array, (0, 0, 0), reader.order), threads)
    log.info("%s", reader.summary)
    if reader.doubt:
        warn(f"{name}: {reader.doubt}")

    image = Image(array, header.affine)
    image.order = reader.order if header.content == "tensor" else None
    if header.content in ("tensor", "vector"):
        image.frame, image._frame_basis = reader.frame, reader.frame_basis
        image._measurement_to_ras = np.array(header.to_ras)
    # Three values need not be a direction; `save` decides.
    guessed = content is None and header.content == "vector"
    image._content, image._header, image._path = None if guessed else header.content, header, name
    return image


class OwnVolume(ArrayVolume):
    def __init__(self, image: Image, name: str, content: Content, frame: str | None) -> None:
        array = image.array[..., None] if content == "probability" and image.array.ndim == 3 else image.array
        super().__init__(array, name, content, frame)
        if len(self.extent) != 3 or self.dimensions != 3:
            raise ValueError(f"{name} has shape {image.shape}, which is not that of a volume of {content} voxels")
        self._image = image
        self.set_affine(np.asarray(image.affine, float))
        self.settled_order, self.path = image.order, image._path
        self.header = image._header

    def own_frame(self, order: str) -> str | Array:
        return self._image._measurement_to_ras if self._image.frame == "measurement" else self._image.frame

    def states_frame(self) -> bool:
        return self._image._frame_basis != "assumed"

    @property
    def frame_basis(self) -> str:
        return super().frame_basis if self.given_frame or self.automatic_frame else self._image._frame_basis

    def output(self, product: Product) -> Output:
        values = self.allocate(self.output_shape(product))

        def finish(order: str) -> Image:
            image = self._image.__copy__()
            image.array, image._path = self.restore(values, product), None
            image.affine = self._image.affine.copy() if product.keeps_grid else self.output_affine(product)
            image.order = order if self.content == "tensor" and not product.map_components else None
            image.frame = product.frame or self.frame_name(order)
            image._frame_basis = self.frame_basis
            image._content = self.content
            if product.map_components:
                image._content = (
                    "vector" if product.is_direction else ("scalar" if image.array.ndim == 3 else "probability")
                )
            if image._header and product.grid and product.grid.path:
                image._header = image._header.on_grid_of(product.grid.path)
            if image._header and not product.keeps_extras:
                image._header = image._header.without_voxel_extras()
            return image

        return Output(values, finish)
