"""ANTsPy's images as volumes. They keep no header, and are taken to come from NIfTI files."""

from typing import Any

import ants
import numpy as np

from ._itk import MARK, ToolkitVolume
from ._options import Array
from ._volume import Output, Product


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

    def output(self, product: Product) -> Output:
        shape, stacked = self.output_shape(product), self._is_stacked(product)
        vector = not stacked and product.map_components != 1
        values = self.allocate(shape)

        def finish(order: str) -> Any:
            spacing, origin, direction = self._geometry(product)
            array = values.reshape(shape if stacked else shape[: self.dimensions] + (shape[3:] if vector else ()))
            image = ants.from_numpy(array, tuple(origin), tuple(spacing), direction, has_components=vector)
            if mark := self._mark_for(product, order):
                setattr(image, MARK, mark)
            return image

        return Output(values, finish)
