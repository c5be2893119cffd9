"""ITK and SimpleITK images as volumes. They are met through arrays and getters, never through C++ pointers."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._options import Array
from .volume import Content, Output, Volume, readable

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

    def __init__(self, image: Any, name: str, content: Content) -> None:
        super().__init__(name, content)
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
        self.values, self.label_type = readable(name, values, content), values.dtype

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
        self._read_frame()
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
        stated = self.layout.stated_order
        if self._note("jdti_order") in _core.ORDERS:
            stated = self._note("jdti_order")
        elif reordered or "symmetric-matrix" in str(self._note(PIXEL_KIND)) or "SSRT" in type(self._image).__name__:
            stated = "upper"
        self.claims = None, stated, None if self._note(PIXEL_KIND) == "list" else self.layout.usual_order

    @property
    def lost_confidence(self) -> bool:
        return bool(self._note(PIXEL_KIND) == WITH_CONFIDENCE)

    def _read_frame(self) -> None:
        measurement = self._note(MEASUREMENT_FRAME)
        self.shows_frame = not isinstance(measurement, str)
        if measurement is not None:
            self.frame = OTHER_WORLD[:3, :3] @ (np.transpose(measurement) if self.shows_frame else np.eye(3))
            self.frame_basis = "stated" if self.shows_frame else "assumed"
        elif self.layout.marked or self._from_nifti or self._note("ITK_InputFilterName") == "MetaImageIO":
            self.frame = None
        else:
            self.frame = "lps"

    def _is_stacked(self, header: _core.Header) -> bool:
        return self._stacked and not self.is_map(header)

    def _geometry(self, header: _core.Header) -> tuple[list[float], list[float], Array]:
        """The spacing, origin and direction of an output whose first index is zero."""
        n, axes = self.dimensions, 4 if self._is_stacked(header) else self.dimensions
        spacing, origin = self._spacing[:axes].copy(), self._origin[:axes].copy()
        direction, affine = self._direction[:axes, :axes].copy(), OTHER_WORLD @ self.output_affine(header)
        if not self.keeps_grid(header):
            origin[:n], spacing[:n] = affine[:n, 3], np.linalg.norm(affine[:n, :n], axis=0)
            direction[:n, :n] = affine[:n, :n] / spacing[:n]
        return spacing.tolist(), origin.tolist(), direction

    def _is_direction(self, header: _core.Header) -> bool:
        return self.is_map(header) and header.content == "vector"

    def _mark_for(self, header: _core.Header) -> str:
        """Directions, and the tensors of a fit, would be taken for LPS without one."""
        if not self.is_map(header) or header.content not in ("vector", "tensor") or header.frame is None:
            return ""
        return _core.Layout(3, "", False, True, 0, "").mark_for_directions(header.frame)

    def _kept_keys(self, keys: Sequence[str], header: _core.Header) -> list[str]:
        if self.is_map(header):
            inherits_frame = self._is_direction(header) and header.frame is None
            return [key for key in keys if inherits_frame and key == MEASUREMENT_FRAME]
        stale = {PIXEL_KIND} if self.lost_confidence else set()
        return [key for key in keys if key not in stale and (self.keeps_grid(header) or not GRID_KEYS.fullmatch(key))]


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

    def output(self, header: _core.Header) -> Output:
        import itk

        shape, stacked = self.output_shape(header), self._is_stacked(header)
        spacing, origin, direction = self._geometry(header)
        axes = len(spacing)
        pixel = itk.D if header.width == 8 else itk.F
        if header.content == "label":
            image = type(self._image).New()
        elif stacked or header.content == "scalar":
            image = itk.Image[pixel, axes].New()
        elif not self.is_map(header) and itk.array_view_from_image(self._image).dtype == self.values.dtype:
            image = type(self._image).New()
        else:
            image = itk.VectorImage[pixel, axes].New()
        if not stacked:
            image.SetNumberOfComponentsPerPixel(shape[3])

        region = itk.ImageRegion[axes](list(shape[:axes]))
        if self.keeps_grid(header) and axes == len(self._spacing):
            region, origin = self._image.GetBufferedRegion(), self._image.GetOrigin()
        image.SetRegions(region)
        image.SetSpacing(spacing)
        image.SetOrigin(origin)
        image.SetDirection(itk.matrix_from_array(direction))
        image.Allocate()

        notes = itk.MetaDataDictionary(self._image.GetMetaDataDictionary())
        for key in set(notes.GetKeys()).difference(self._kept_keys(notes.GetKeys(), header)):
            notes.Erase(key)
        image.SetMetaDataDictionary(notes)

        def finish(basis: str) -> Any:
            if mark := self._mark_for(header):
                image[MARK] = mark
            return image

        return Output(self._as_volume(np.asarray(itk.array_view_from_image(image)), stacked), finish)


class SimpleItkVolume(ToolkitVolume):
    def _read(self) -> tuple[Array, Any, Any]:
        import SimpleITK as sitk

        return sitk.GetArrayViewFromImage(self._image), self._image.GetSpacing(), self._image.GetDirection()

    def _note(self, key: str) -> Any:
        return self._image.GetMetaData(key) if self._image.HasMetaDataKey(key) else None

    def output(self, header: _core.Header) -> Output:
        import SimpleITK as sitk

        shape, stacked = self.output_shape(header), self._is_stacked(header)
        vector = not stacked and header.content not in ("scalar", "label")
        array_shape = shape[::-1] if stacked else shape[: self.dimensions][::-1] + (shape[3:] if vector else ())
        array = np.empty(array_shape, self.output_type(header))

        def finish(basis: str) -> Any:
            # SimpleITK lends its pixels for reading only, so this is a copy.
            image = sitk.GetImageFromArray(array, isVector=vector)
            spacing, origin, direction = self._geometry(header)
            image.SetSpacing(spacing)
            image.SetOrigin(origin)
            image.SetDirection(direction.ravel().tolist())
            for key in self._kept_keys(self._image.GetMetaDataKeys(), header):
                # SimpleITK copies only text. The frame's stand-in is kept, to say that there was one.
                if key == MEASUREMENT_FRAME or not self._note(key).startswith("[UNKNOWN"):
                    image.SetMetaData(key, self._note(key))
            if mark := self._mark_for(header):
                image.SetMetaData(MARK, mark)
            return image

        return Output(self._as_volume(array, stacked), finish)
