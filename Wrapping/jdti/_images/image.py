"""The package's own image, and how a file becomes one."""

import functools
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _headers, _options
from .._messages import log, warn
from .._options import Array, Frame, Kind, Order, Path
from .arrays import ArrayVolume
from .volume import Content, Output, Volume

if TYPE_CHECKING:
    import ants
    import nibabel


class Image:
    """A volume with its place in the world, as `load` gives it.

    Args:
        array: With the axes x, y and z, and then a voxel's components, if it has several. It is not copied.
        affine: 4x4, from indices to RAS in millimetres, as in nibabel.
        order: Of six components. The default is to find it from the values.
        frame: The axes of the components. The default is "voxel", which is checked against the anatomy.

    These are also its attributes. A NRRD's own axes show as the frame "measurement". An image from a file carries that
    file's header to `save`, also through pickling. Indexing it, and comparing it with <, <=, > or >=, work on its
    array: `md[fa > 0.2]`.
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

    @property
    def ndim(self) -> int:
        return self.array.ndim

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.array.dtype

    @property
    def spacing(self) -> tuple[float, ...]:
        """The voxel's size along x, y and z, in millimetres."""
        return tuple(_core.spacing_of(self.affine.tolist()))

    def to_nibabel(self) -> "nibabel.Nifti1Image":
        """The image that nibabel would load from a NIfTI file written by `save`. It may share this one's array."""
        from .nibabel import to_nibabel

        return to_nibabel(self)

    def to_ants(self) -> "ants.ANTsImage":
        """An ANTsPy image. Tensors are along the voxel axes, in the order that ANTsPy's reader gives."""
        from .ants import to_ants

        return to_ants(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def __getitem__(self, key: Any) -> Any:
        return self.array[self._index(key)]

    def __setitem__(self, key: Any, value: ArrayLike) -> None:
        self.array[self._index(key)] = value

    def _index(self, key: Any) -> Any:
        if not isinstance(key, Image):
            return key
        if not np.allclose(key.affine, self.affine, atol=1e-3):
            raise ValueError("the mask is on another grid than the image that it indexes")
        return np.nan_to_num(key.array) != 0

    def __lt__(self, other: ArrayLike) -> Array:
        return self.array < np.asarray(other)

    def __le__(self, other: ArrayLike) -> Array:
        return self.array <= np.asarray(other)

    def __gt__(self, other: ArrayLike) -> Array:
        return self.array > np.asarray(other)

    def __ge__(self, other: ArrayLike) -> Array:
        return self.array >= np.asarray(other)

    def __getstate__(self) -> dict[str, Any]:
        signs = self._header.signs if self._header and self._content == "tensor" else None
        if not signs or signs[1].components != _headers.CAMINO_COMPONENTS:
            return vars(self)
        return {**vars(self), "_header": _WithExtras(self)}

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


class _WithExtras:
    """Unpickles as a header that has Camino's ln S0."""

    def __init__(self, image: Image) -> None:
        self._image = image

    def __reduce__(self) -> Any:
        assert self._image._header
        fields, stored = _headers.fields_of(self._image._header), self._image.to_nibabel().to_bytes()
        return _headers.unpack, (fields, "image.nii", stored)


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


def read(path: Path, content: Content | None, order: str | None, frame: str | None, threads: int = 0) -> Image:
    name = _options.existing(path)
    reader = _core.Reader(name, content, order, frame, threads)
    values, finish = new_image(reader.header)
    reader.read(_core.Target(values, (0, 0, 0), reader.header.order), threads)
    log.info("%s", reader.summary)
    if reader.doubt:
        warn(f"{name}: {reader.doubt}")
    image: Image = finish(reader.frame_basis)
    image._path = name
    if content is None and image._content == "vector":
        # Three values need not be a direction; `save` decides.
        image._content = None
    return image


def described(array: Array, header: _core.Header, frame_basis: str) -> Image:
    image = Image(array, header.affine)
    image._content, image._header = cast(Content, header.content), header
    image.order = header.order if header.content == "tensor" else None
    if header.content in ("tensor", "vector"):
        image.frame, image._frame_basis = header.frame or "measurement", frame_basis
        image._measurement_to_ras = np.array(header.to_ras)
    return image


def new_image(header: _core.Header) -> Output:
    dtype = {1: np.uint8, 4: np.float32, 8: np.float64}[header.width]
    stored = header.label_type if header.content == "label" else None
    values = np.empty((*header.size, header.components), stored or dtype, order="F")
    array = values[..., 0] if header.content in ("scalar", "mask", "label") else values
    return Output(values, functools.partial(described, array, header))


class FileVolume(Volume):
    """A job reads it for itself."""

    def __init__(self, path: Path, content: Content) -> None:
        super().__init__(_options.existing(path), content)
        self.path = self.name
        self.affine = np.array(self.header().affine)

    @property
    def size(self) -> tuple[int, ...]:
        return tuple(self.header().size)

    @property
    def components(self) -> int:
        return self.header().components

    def header(self, content: Content | None = None) -> _core.Header:
        return _core.Header.read(self.name)

    def held(self) -> None:
        return None

    def output(self, header: _core.Header) -> Output:
        return new_image(header)


class OwnVolume(ArrayVolume):
    def __init__(self, image: Image, name: str, content: Content) -> None:
        array = image.array[..., None] if content == "probability" and image.array.ndim == 3 else image.array
        super().__init__(array, name, content)
        if len(self.extent) != 3 or self.dimensions != 3:
            raise ValueError(f"{name} has shape {image.shape}, which is not that of a volume of {content} voxels")
        self.set_affine(np.asarray(image.affine, float))
        self.claims, self.path = (image.order, None, None), image._path
        self.frame = image._measurement_to_ras if image.frame == "measurement" else image.frame
        self.frame_basis, self.native = image._frame_basis, image._header or self.native

    def output(self, header: _core.Header) -> Output:
        values = self.allocate(header)

        def finish(basis: str) -> Image:
            image = described(self.restore(values, self.is_map(header)), header, basis)
            image.affine = self.output_affine(header)
            return image

        return Output(values, finish)
