"""ANTsPy's images as volumes. They keep no header, and are taken to come from NIfTI files."""

import os
from typing import Any

import ants
import numpy as np

from .. import _core, _headers
from .._operations.files import save
from .._options import Array
from .image import Image
from .itk import MARK, ToolkitVolume
from .volume import Output


class AntsVolume(ToolkitVolume):
    backwards = False

    def _read(self) -> tuple[Array, Any, Any]:
        array = self._image.numpy()
        axes = self._image.dimension
        return (
            array.transpose(*reversed(range(axes)), *range(axes, array.ndim)),
            self._image.spacing,
            self._image.direction,
        )

    def _note(self, key: str) -> Any:
        return {"nifti_type": "1", MARK: getattr(self._image, MARK, None)}.get(key)

    def _first_point(self) -> Array:
        return np.array(self._image.origin)

    def output(self, header: _core.Header) -> Output:
        shape, stacked = self.output_shape(header), self._is_stacked(header)
        vector = not stacked and header.content not in ("scalar", "label")
        values = self.allocate(header)

        def finish(basis: str) -> Any:
            spacing, origin, direction = self._geometry(header)
            array = values.reshape(shape if stacked else shape[: self.dimensions] + (shape[3:] if vector else ()))
            image = ants.from_numpy(array, tuple(origin), tuple(spacing), direction, has_components=vector)
            if mark := self._mark_for(header):
                setattr(image, MARK, mark)
            return image

        return Output(values, finish)


def to_ants(image: Image) -> Any:
    tensors = image._content == "tensor" or image._content is None and image.shape[3:] in ((6,), (9,), (3, 3))
    with _headers.scratch() as folder:
        save(image, path := os.path.join(folder, "image.nii"), to="ants" if tensors else None)
        return ants.image_read(path)
