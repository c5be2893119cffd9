"""ITK and SimpleITK images as volumes. They are met through arrays and getters, never through C++ pointers."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _core
from ._options import Array
from ._volume import Content, Output, Product, Volume, readable

#: Turns LPS to RAS, and back.
OTHER_WORLD = np.diag([-1.0, -1, 1, 1])
#: What a reader noted of the file's grid.
GRID_KEYS = re.compile(r"(pix)?dim\[[1-3]\]|srow_.|qoffset_.|qto_xyz|slice_.*|ITK_original_.*|NRRD_thicknesses.*")
MEASUREMENT_FRAME = "NRRD_measurement frame"
MARK = "JDTI_Layout"
PIXEL_KIND = "NRRD_kinds[pixel]"
WITH_CONFIDENCE = "3D-masked-symmetric-matrix"


class ToolkitVolume(Volume):
    """An image of 2 or 3 axes, or a scalar one whose fourth axis holds the components."""

    backwards = True

    def __init__(self, image: Any, name: str, content: Content, frame: str | None) -> None:
        super().__init__(name, content, frame)
        self._image = image
        array, spacing, direction = self._read()
        self._spacing, self._origin = np.array(tuple(spacing)), self._first_point()
        self._direction = np.reshape(direction, (len(self._spacing),) * 2)
        axes = len(self._spacing)
        self._stacked = axes == 4 and array.size == np.prod(array.shape[:4])
        if axes > 3 and not self._stacked:
            raise ValueError(f"{name} has {axes} axes; give 2 or 3, or a scalar image with components on the fourth")
        self.dimensions = min(axes, 3)
        values = self._as_volume(array, self._stacked)
        self.check_components(values.shape[3])
        self.values = readable(name, values, content)

        n = self.dimensions
        affine = np.eye(4)
        affine[:n, :n], affine[:n, 3] = self._direction[:n, :n] * self._spacing[:n], self._origin[:n]
        self.set_affine(OTHER_WORLD @ affine)

        self._from_nifti = self._note("nifti_type") is not None
        mark, description = (str(self._note(key) or "") for key in (MARK, "descrip"))
        self.layout: _core.Layout = _core.Layout(
            self.components, mark, self._from_nifti, not self._stacked, 0, description
        )
        slope, intercept = (float(self._note(key) or 0) for key in ("scl_slope", "scl_inter"))
        if self._note("dim[0]") == "5" and (slope not in (0, 1) or intercept != 0) and np.isfinite(slope):
            raise ValueError(
                f"{name} is from a 5D NIfTI file with a scale factor, which ITK's reader applies to only some of the "
                "values; load the file with nibabel"
            )
        self.shows_frame = frame is not None or not isinstance(self._note(MEASUREMENT_FRAME), str)
        if content == "tensor":
            self._read_conventions()

    @abstractmethod
    def _read(self) -> tuple[Array, Any, Any]:
        """A view of the pixels, the spacing and the direction."""

    @abstractmethod
    def _note(self, key: str) -> Any:
        """An entry of the metadata, or None."""

    def _first_point(self) -> Array:
        return np.array(self._image.GetOrigin())

    def _as_volume(self, array: Array, stacked: bool) -> Array:
        if stacked:
            return array.reshape(array.shape[:4]).T
        n = self.dimensions
        return array.reshape((1,) * (3 - n) + array.shape[:n] + (array.shape[n:] or (1,))).transpose(2, 1, 0, 3)

    def _read_conventions(self) -> None:
        # ITK's reader puts the standard's lower order in its own.
        reordered = self._note("intent_code") == "1005" and self._note("dim[0]") == "5"
        self.stated_order, self.usual_order = self.layout.stated_order, self.layout.usual_order
        if self._note("jdti_order") in _core.ORDERS:
            self.stated_order = self._note("jdti_order")
        elif reordered or "symmetric-matrix" in str(self._note(PIXEL_KIND)):
            self.stated_order = "upper"
        if self._note(PIXEL_KIND) == "list":
            self.usual_order = None

    @property
    def lost_confidence(self) -> bool:
        return bool(self._note(PIXEL_KIND) == WITH_CONFIDENCE)

    def own_frame(self, order: str) -> str | Array:
        measurement = self._note(MEASUREMENT_FRAME)
        if isinstance(measurement, str):
            raise ValueError(
                f"{self.name} came with a measurement frame, which SimpleITK does not show; "
                "read it with itk instead, or give frame="
            )
        if measurement is not None:
            return np.asarray(OTHER_WORLD[:3, :3] @ np.transpose(measurement))
        frame, stated = self.layout.frame_for(order)
        return frame if stated or self._from_nifti or self._note("ITK_InputFilterName") == "MetaImageIO" else "lps"

    def states_frame(self) -> bool:
        return self.layout.marked or isinstance(self._note(MEASUREMENT_FRAME), tuple)

    def _is_stacked(self, product: Product) -> bool:
        return self._stacked and product.map_components is None

    def _geometry(self, product: Product) -> tuple[list[float], list[float], Array]:
        """The spacing, origin and direction of an output whose first index is zero."""
        n, axes = self.dimensions, 4 if self._is_stacked(product) else self.dimensions
        spacing, origin = self._spacing[:axes].copy(), self._origin[:axes].copy()
        direction, affine = self._direction[:axes, :axes].copy(), OTHER_WORLD @ self.output_affine(product)
        spacing[:n] *= product.factor[:n]
        origin[:n] = affine[:n, 3]
        if product.grid:
            spacing[:n] = np.linalg.norm(affine[:n, :n], axis=0)
            direction[:n, :n] = affine[:n, :n] / spacing[:n]
        return spacing.tolist(), origin.tolist(), direction

    def _mark_for(self, product: Product, order: str) -> str:
        """Directions would be taken for LPS without one."""
        frame = product.frame or (self.frame_name(order) if product.is_direction and self.shows_frame else None)
        if frame not in _core.FRAMES:
            return ""
        return _core.Layout(3, "", False, True, 0, "").mark_for("upper", str(frame), _core.Source())

    def _kept_keys(self, keys: Sequence[str], product: Product) -> list[str]:
        if product.map_components:
            inherits_frame = product.is_direction and not (product.frame or self.given_frame)
            return [key for key in keys if inherits_frame and key == MEASUREMENT_FRAME]
        stale = {PIXEL_KIND} if self.lost_confidence else set()
        return [key for key in keys if key not in stale and (product.keeps_grid or not GRID_KEYS.fullmatch(key))]


class ItkVolume(ToolkitVolume):
    def _read(self) -> tuple[Array, Any, Any]:
        import itk

        if source := self._image.GetSource():
            source.UpdateLargestPossibleRegion()
        if self._image.GetBufferPointer() is None:
            raise ValueError(f"{self.name} has no pixels; allocate it first")
        direction = itk.array_from_matrix(self._image.GetDirection())
        return np.asarray(itk.array_view_from_image(self._image)), self._image.GetSpacing(), direction

    def _note(self, key: str) -> Any:
        notes = self._image.GetMetaDataDictionary()
        return notes[key] if notes.HasKey(key) else None

    def _first_point(self) -> Array:
        return np.array(tuple(self._image.TransformIndexToPhysicalPoint(self._image.GetBufferedRegion().GetIndex())))

    def _read_conventions(self) -> None:
        super()._read_conventions()
        if "SSRT" in type(self._image).__name__:
            self.stated_order = "upper"

    def output(self, product: Product) -> Output:
        import itk

        shape, stacked = self.output_shape(product), self._is_stacked(product)
        spacing, origin, direction = self._geometry(product)
        axes = len(spacing)
        pixel = itk.D if self.values.dtype == np.float64 else itk.F
        if stacked or product.map_components == 1:
            image = itk.Image[pixel, axes].New()
        elif product.map_components is None and itk.array_view_from_image(self._image).dtype == self.values.dtype:
            image = type(self._image).New()
        else:
            image = itk.VectorImage[pixel, axes].New()
        if not stacked:
            image.SetNumberOfComponentsPerPixel(shape[3])

        region = itk.ImageRegion[axes](list(shape[:axes]))
        if product.keeps_grid and axes == len(self._spacing):
            region, origin = self._image.GetBufferedRegion(), self._image.GetOrigin()
        image.SetRegions(region)
        image.SetSpacing(spacing)
        image.SetOrigin(origin)
        image.SetDirection(itk.matrix_from_array(direction))
        image.Allocate()

        notes = itk.MetaDataDictionary(self._image.GetMetaDataDictionary())
        for key in set(notes.GetKeys()).difference(self._kept_keys(notes.GetKeys(), product)):
            notes.Erase(key)
        image.SetMetaDataDictionary(notes)

        def finish(order: str) -> Any:
            if mark := self._mark_for(product, order):
                image[MARK] = mark
            return image

        return Output(self._as_volume(np.asarray(itk.array_view_from_image(image)), stacked), finish)


class SimpleItkVolume(ToolkitVolume):
    def _read(self) -> tuple[Array, Any, Any]:
        import SimpleITK as sitk

        return sitk.GetArrayViewFromImage(self._image), self._image.GetSpacing(), self._image.GetDirection()

    def _note(self, key: str) -> Any:
        return self._image.GetMetaData(key) if self._image.HasMetaDataKey(key) else None

    def output(self, product: Product) -> Output:
        import SimpleITK as sitk

        shape, stacked = self.output_shape(product), self._is_stacked(product)
        vector = not stacked and product.map_components != 1
        array_shape = shape[::-1] if stacked else shape[: self.dimensions][::-1] + (shape[3:] if vector else ())
        array = np.empty(array_shape, self.values.dtype)

        def finish(order: str) -> Any:
            # SimpleITK lends its pixels for reading only, so this is a copy.
            image = sitk.GetImageFromArray(array, isVector=vector)
            spacing, origin, direction = self._geometry(product)
            image.SetSpacing(spacing)
            image.SetOrigin(origin)
            image.SetDirection(direction.ravel().tolist())
            for key in self._kept_keys(self._image.GetMetaDataKeys(), product):
                # SimpleITK copies only text. The frame's stand-in is kept, to say that there was one.
                if key == MEASUREMENT_FRAME or not self._note(key).startswith("[UNKNOWN"):
                    image.SetMetaData(key, self._note(key))
            if mark := self._mark_for(product, order):
                image.SetMetaData(MARK, mark)
            return image

        return Output(self._as_volume(array, stacked), finish)
