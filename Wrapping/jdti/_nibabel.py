"""nibabel images as volumes, read and written as the command line would their files."""

import math
from collections.abc import Sequence
from typing import Any

import nibabel as nib
import numpy as np

from . import _core
from ._options import Array
from ._volume import Content, Output, Product, Volume, downsampled_affine, kernel_type, readable

MILLIMETRES_BY_UNIT_CODE = {1: 1e3, 3: 1e-3}
#: Camino puts an exit code, which is negative for background, and ln S0 before the tensor.
CAMINO_COMPONENTS = 8
#: The code of its extension.
AFNI = 4


class NibabelVolume(Volume):
    def __init__(self, image: Any, name: str, content: Content, frame: str | None) -> None:
        super().__init__(name, content, frame)
        self._image = image
        self._nifti = isinstance(image, nib.Nifti1Pair)
        if not self._nifti and content != "mask" and not isinstance(image, nib.MGHImage):
            raise TypeError(f"{name} is a {type(image).__name__}; convert it with nibabel.Nifti1Image.from_image")
        self._own_affine = np.array(image.header.get_best_affine() if image.affine is None else image.affine, float)
        unit = MILLIMETRES_BY_UNIT_CODE.get(int(image.header["xyzt_units"]) & 7, 1) if self._nifti else 1
        self._to_millimetres = np.diag([unit, unit, unit, 1])
        self.set_affine(self._to_millimetres @ self._own_affine)
        self.path = image.get_filename()

        shape = tuple(map(int, image.shape))
        self._stored = math.prod(shape[3:])
        if content == "tensor" and self._stored > 6 and self._layout_of(image.header, 6).labelled_by_afni:
            self._image, self._stored = _without_maps_of_afni(image), 6
            shape = self._image.shape
        self.check_components(self._stored, (6, CAMINO_COMPONENTS, 9))
        if content == "tensor" and self._stored != 9 and max(shape[3:]) != self._stored:
            raise ValueError(f"{name} has shape {shape}, which is no layout of tensors")
        voxel = (3, 3) if content == "tensor" and shape[3:] == (3, 3) else (self._stored,)
        self.values = self._load().reshape((shape + (1, 1))[:3] + voxel, order="F")

        self.layout: _core.Layout = self._layout_of(image.header, self._stored)
        self._camino: Array | None = None
        if content == "tensor":
            self.stated_order, self.usual_order = self.layout.stated_order, self.layout.usual_order
            if self._stored == CAMINO_COMPONENTS:
                self._camino = self.values[..., :2]
                self.values = np.where(self._camino[..., :1] >= 0, self.values[..., 2:], 0)

    def _layout_of(self, header: Any, components: int) -> _core.Layout:
        intent = int(header["intent_code"]) if self._nifti else 0
        on_fifth_axis = math.prod(self._image.shape[4:]) > 1 and (components != 3 or self.content != "tensor")
        layout = _core.Layout(
            components, self._text(self._mark_field), True, on_fifth_axis, intent, self._text("descrip")
        )
        layout.see_name(self.path or "")
        for extension in header.extensions if self._nifti else ():
            if isinstance(contents := extension.get_content() if extension.get_code() == AFNI else None, bytes):
                layout.see_extension(AFNI, contents)
        return layout

    @property
    def _mark_field(self) -> str:
        return "unused_str" if isinstance(self._image.header, nib.Nifti2Header) else "db_name"

    def _text(self, field: str) -> str:
        return str(self._image.header[field].item().partition(b"\0")[0].decode("latin-1")) if self._nifti else ""

    def _load(self) -> Array:
        data = self._image.dataobj
        if nib.is_proxy(data) and self.content != "mask":
            # Scaled integers would otherwise come as float64.
            data = np.asarray(data, kernel_type(self.name, data.dtype, self.content))
        return readable(self.name, np.asanyarray(data), self.content)

    def own_frame(self, order: str) -> str:
        return self.layout.frame_for(order)[0]

    def states_frame(self) -> bool:
        return self.layout.marked

    def output(self, product: Product) -> Output:
        shape = self.output_shape(product)
        if self._camino is None or product.map_components:
            values = self.allocate(shape)
            return Output(values, lambda order: self._finish(values, product, order))
        stored = self.allocate((*shape[:3], CAMINO_COMPONENTS))
        extras = self._camino

        def finish(order: str) -> Any:
            foreground = stored[..., 2:].any(axis=-1)
            stored[..., 0] = np.where(foreground, 0, -1)
            stored[..., 1] = foreground * _mean_log_signal(extras, product.factor) if product.keeps_extras else 0
            return self._finish(stored, product, order)

        return Output(stored[..., 2:], finish)

    def _finish(self, values: Array, product: Product, order: str) -> Any:
        if product.map_components is None:
            data = values.reshape(values.shape[:3] + tuple(self._image.shape[3:]), order="F")
        else:
            data = values[..., 0] if product.map_components == 1 else values
        affine = self._own_affine if product.keeps_grid else downsampled_affine(self._own_affine, product.factor)
        if product.grid:
            affine = np.linalg.solve(self._to_millimetres, product.grid.affine)
        header = self._image.header.copy()
        if self._nifti:
            if header.get_data_dtype().kind != "f":
                header.set_data_dtype(data.dtype)
            if product.grid:
                _set_grid(header, affine)
            elif not product.keeps_grid:
                _move_grid(header, affine, product.factor)
            if product.map_components:
                header.set_intent("none")
                _drop_extensions_of_afni(header)
                header["cal_min"] = header["cal_max"] = 0
            mark = self._mark_for(header, values, product, order)
            if mark or self.layout.marked:
                header[self._mark_field] = mark.encode()
        else:
            header.set_data_dtype(np.float32)
        return type(self._image)(data, affine, header)

    def _mark_for(self, header: Any, values: Array, product: Product, order: str) -> str:
        if self.content != "tensor":
            return self._text(self._mark_field) if self.layout.marked else ""
        frame = self.given_frame or self.own_frame(order)
        if product.is_direction:
            return self._layout_of(header, 3).mark_for("upper", product.frame or frame, _core.Source())
        if product.map_components:
            return ""
        return self._layout_of(header, self._stored).mark_for(
            order,
            frame,
            _core.Source(values[..., -6:] if values.shape[3] == CAMINO_COMPONENTS else values, (0, 0, 0), "upper"),
        )


def _drop_extensions_of_afni(header: Any) -> None:
    header.extensions[:] = [each for each in header.extensions if each.get_code() != AFNI]


def _without_maps_of_afni(image: Any) -> Any:
    """With -eigs, AFNI puts 15 maps after the tensor."""
    tensors = type(image)(image.dataobj[..., :6], image.affine, image.header)
    _drop_extensions_of_afni(tensors.header)
    return tensors


def _move_grid(header: Any, affine: Array, factor: Sequence[int]) -> None:
    """Moves both forms, each in its own space."""
    if header["qform_code"] > 0:
        origin = downsampled_affine(header.get_qform(), factor)[:3, 3]
        header["qoffset_x"], header["qoffset_y"], header["qoffset_z"] = origin
    header["pixdim"][1:4] *= np.array(factor)
    if header["sform_code"] > 0 or header["qform_code"] <= 0:
        header.set_sform(affine, code=int(header["sform_code"]) or "aligned")
    _forget_slices(header)


def _set_grid(header: Any, affine: Array) -> None:
    header.set_qform(affine, code=int(header["qform_code"]))
    header.set_sform(affine, code=int(header["sform_code"]) or "aligned")
    _forget_slices(header)


def _forget_slices(header: Any) -> None:
    for field in "slice_start", "slice_end", "slice_code", "slice_duration":
        header[field] = 0


def _mean_log_signal(extras: Array, factor: Sequence[int]) -> Array:
    """Camino's ln S0, averaged over the foreground of each block."""
    counted = (extras[..., 0] >= 0) & np.isfinite(extras[..., 1])
    sums = np.stack([np.where(counted, extras[..., 1], 0), counted], axis=-1, dtype=float)
    for axis, step in enumerate(factor):
        sums = np.add.reduceat(sums, np.arange(0, sums.shape[axis], step), axis)
    return np.asarray(sums[..., 0] / np.maximum(sums[..., 1], 1))
