"""nibabel images as volumes. Their headers are read and written by the code that does so for files."""

import io
import math
import os
from typing import Any

import nibabel as nib
import numpy as np

from .. import _core, _headers
from .._operations.files import save
from .._options import Array
from .image import Image, OwnVolume, described, read
from .volume import Content, Output, Volume, kernel_type, readable


class NibabelVolume(Volume):
    def __init__(self, image: Any, name: str, content: Content) -> None:
        super().__init__(name, content)
        self._image, self.path = image, image.get_filename()
        self._shape = tuple(map(int, image.shape))
        self._voxel: tuple[int, ...] = (math.prod(self._shape[3:]),)
        self._data, self.frame = image.dataobj, None
        self._nifti = isinstance(image, nib.Nifti1Pair)
        scaled = nib.is_proxy(self._data) and (self._data.slope, self._data.inter) != (1, 0)
        self.label_type = np.dtype(np.float32) if scaled else self._data.dtype.newbyteorder("=")
        self.set_affine(np.array(image.header.get_best_affine() if image.affine is None else image.affine, float))
        if self._nifti:
            self._read_header()
        elif content == "mask" or isinstance(image, nib.MGHImage):
            self.layout = _core.Layout(self.components, "", True, False, 0, "")
        else:
            raise TypeError(f"{name} is a {type(image).__name__}; convert it with nibabel.Nifti1Image.from_image")
        assert self.layout
        self.check_components(self.components)
        if content == "tensor":
            if self.components != 9 and max(self._shape[3:]) < 6:
                raise ValueError(f"{name} has shape {self._shape}, which is no layout of tensors")
            self._voxel = (3, 3) if self._shape[3:] == (3, 3) else self._voxel
            self.claims = None, self.layout.stated_order, self.layout.usual_order

    def _read_header(self) -> None:
        kind = nib.Nifti2Image if isinstance(self._image.header, nib.Nifti2Header) else nib.Nifti1Image
        twin = kind(self._data, self._image.affine, self._image.header)
        if not nib.is_proxy(self._data) and self._data.dtype.kind == "f":
            twin.set_data_dtype(kernel_type(self.name, self._data.dtype, "scalar"))
        with _headers.scratch() as folder:
            # A name can be a sign of the layout.
            path = os.path.join(folder, os.path.basename(self.path or "image").split(".")[0] + ".nii")
            with open(path, "wb") as file:
                stored = twin.header.copy()
                stored.set_slope_inter(1, 0)
                stored.write_to(file)
            stated = _core.Header.read(path)
            assert stated.signs
            self.layout = stated.signs[1]
            self.set_affine(np.array(stated.affine))
            if self.content == "tensor" and (
                self.components == _headers.CAMINO_COMPONENTS or self.layout.labelled_by_afni and self.components > 6
            ):
                # Only the reader of files takes tensors out from among other values.
                twin.to_filename(path)
                tensors = read(path, "tensor", self.layout.stated_order, None)
                assert tensors._header and tensors._header.signs
                self.layout = tensors._header.signs[1]
                self._data, self._voxel, self.native = tensors.array, (6,), tensors._header
            else:
                self.native = self.header().with_header_of(path)

    @property
    def size(self) -> tuple[int, ...]:
        return (*self._shape, 1, 1)[:3]

    @property
    def components(self) -> int:
        return math.prod(self._voxel)

    @property
    def dtype(self) -> Any:
        # A proxy's integers may be scaled.
        return kernel_type(
            self.name,
            self._data.dtype,
            "scalar" if nib.is_proxy(self._data) and self.content == "mask" else self.content,
        )

    @property
    def values(self) -> Array:  # type: ignore[override]
        """A file's are not kept, so that memory does not grow with the number of subjects."""
        data = np.asarray(self._data, self.dtype) if nib.is_proxy(self._data) else np.asanyarray(self._data)
        return readable(self.name, data, self.content).reshape(self.size + self._voxel, order="F")

    def output(self, header: _core.Header) -> Output:
        shape = (*header.size, *((header.components,) if self.is_map(header) else self._voxel))
        in_rows = isinstance(self._data, np.ndarray) and abs(self._data.strides[0]) > abs(self._data.strides[-1])
        values = np.empty(shape, self.output_type(header), order="C" if in_rows and len(shape) == 4 else "F")

        def finish(basis: str) -> Any:
            image = described(values[..., 0] if header.content in ("scalar", "label") else values, header, basis)
            image.affine = self.output_affine(header)
            if not self._nifti:
                stated = self._image.header.copy()
                stated.set_data_dtype(values.dtype if header.content == "label" else np.float32)
                return type(self._image)(image.array, image.affine, stated)
            result = to_nibabel(image)
            same_place = self.keeps_grid(header) and self._image.affine is not None
            return type(self._image)(result.dataobj, self._image.affine if same_place else result.affine, result.header)

        return Output(values, finish)


def to_nibabel(image: Image) -> Any:
    if image._content and (image.order or image._content != "tensor"):
        volume = OwnVolume(image, "image", image._content)
        stored, as_they_are = volume.header().to_write("image.nii", volume.source())
        if as_they_are and image._header and image._header.signs and image._header.signs[0] == "NIfTI":
            kind = nib.Nifti2Image if nib.Nifti2Header.may_contain_header(stored) else nib.Nifti1Image
            header = kind.header_class.from_fileobj(io.BytesIO(stored))
            values = image.array if image._content == "label" else volume.values
            return kind(values.reshape(header.get_data_shape(), order="F"), header.get_best_affine(), header)
    with _headers.scratch() as folder:
        save(image, path := os.path.join(folder, "image.nii"))
        loaded: Any = nib.load(path, mmap=False)
        return type(loaded)(np.asarray(loaded.dataobj), loaded.affine, loaded.header)
