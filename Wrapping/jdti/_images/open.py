"""Tells the kinds of image apart, importing no package that the caller has not."""

import math
import sys
from typing import Any

import numpy as np

from .. import _core, _options
from .._messages import warn
from .arrays import ArrayVolume
from .image import FileVolume, Image, OwnVolume, read
from .itk import ItkVolume, SimpleItkVolume, ToolkitVolume
from .volume import Content, Volume


def _is_a(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_lazy(value: object) -> bool:
    return _is_a(value, "dask.array", "Array")


def _is_itk(value: object) -> bool:
    return any(base.__name__.startswith("itkImageBase") for base in type(value).__mro__)


def _is_nibabel(value: object) -> bool:
    return _is_a(value, "nibabel.spatialimages", "SpatialImage")


def is_image(value: object) -> bool:
    """Whatever has a place in the world, a path included."""
    toolkit = _is_itk(value) or _is_a(value, "SimpleITK", "Image") or _is_a(value, "ants", "ANTsImage")
    return toolkit or _is_nibabel(value) or isinstance(value, Image) or _options.is_path(value)


def open_volume(value: Any, name: str, content: Content, backwards: bool = False) -> Volume:
    if _options.is_path(value):
        return FileVolume(value, content)
    if isinstance(value, Image):
        return OwnVolume(value, name, content)
    if isinstance(value, list | tuple):
        value = _options.real_array(name, value)
    if isinstance(value, np.ndarray) or is_lazy(value):
        return ArrayVolume(value, name, content, is_lazy(value), backwards)
    if _is_itk(value):
        return ItkVolume(value, name, content)
    if _is_a(value, "SimpleITK", "Image"):
        return SimpleItkVolume(value, name, content)
    if _is_a(value, "ants", "ANTsImage"):
        from .ants import AntsVolume

        return AntsVolume(value, name, content)
    if _is_nibabel(value):
        from .nibabel import NibabelVolume

        return NibabelVolume(value, name, content)

    advice = ""
    if hasattr(type(value), "quadratic_form"):
        advice = "; give its quadratic_form"
    elif hasattr(value, "__array__"):
        advice = "; use numpy.asarray to load it, or dask.array.from_array to leave it where it is"
    kinds = "a path, a NumPy or Dask array, or a jdti, nibabel, ITK, SimpleITK or ANTsPy image"
    raise TypeError(f"{name} must be {kinds}, not {type(value).__name__}{advice}")


def open_beside(main: Volume, value: Any, name: str, content: Content) -> Volume:
    """Opens what must lie on the grid of another volume. Where both are images, the job compares their grids."""
    if is_lazy(value) and not main.lazy:
        value = value.compute()
    if _options.is_path(value) and (main.affine is None or main.lazy):
        value = read(value, content, None, None)
    volume = open_volume(value, name, content, main.backwards)
    if volume.backwards and main.affine is None:
        raise TypeError(
            f"{name} is an ITK image, and {main.name} an array whose axes may run either way; give two alike"
        )
    if volume.affine is None or main.affine is None or main.lazy:
        if volume.extent != main.extent:
            sizes = ["x".join(map(str, each.extent)) for each in (volume, main)]
            advice = "; an array beside an ITK image has the axes z, y, x" if main.backwards else ""
            raise ValueError(f"{name} has {sizes[0]} voxels, and {main.name} has {sizes[1]}{advice}")
        volume.stand_in = main.grid
    return volume


def open_mask(main: Volume, mask: Any) -> Volume | None:
    check_confidence(main, mask)
    return None if mask is None else open_beside(main, mask, "mask", "mask")


def check_confidence(volume: Volume, mask: Any) -> None:
    if mask is None and isinstance(volume, ToolkitVolume) and volume.lost_confidence:
        raise ValueError(
            f"{volume.name} had a confidence, which ITK's reader drops, so that its background would pass for tissue; "
            "give mask=, or convert the file first with 'jdti convert IN OUT --to ants'"
        )


def open_grid(image: Any, kind: object = "tensor") -> Volume:
    probabilities = _options.choice("kind", kind, _core.KINDS) == "probability"
    volume = open_volume(image, "image", "probability" if probabilities else "tensor")
    if len(volume.extent) > 3:
        raise ValueError(f"image has {len(volume.extent)} axes of voxels, {volume.extent}, and may have at most 3")
    return volume


def set_spacing(volume: Volume, given: object) -> None:
    """For work on neighbours."""
    if volume.affine is not None:
        if given is not None:
            raise ValueError("spacing is for arrays; this image has its own")
        return
    if given is None and volume.dimensions == 1 and volume.size[0] > 1:
        warn(
            "image has one axis, and is filtered as a line; if it is a list of voxels, such as array[mask], give the "
            "whole array and mask=, and if it is a line, give spacing="
        )
    steps = _options.numbers_per_axis("spacing", 1 if given is None else given, volume.dimensions, 1)
    if min(steps) == 0:
        raise ValueError("spacing must be positive")
    volume.stand_in = np.diag([*steps, 1.0])


def values_in(image: Any) -> int:
    """How many each voxel of an image has."""
    if isinstance(image, Image) or _is_nibabel(image):
        return math.prod(image.shape[3:])
    return open_volume(image, "image", "probability").components


def placed(image: Any) -> Any:
    if isinstance(image, np.ndarray) or is_lazy(image):
        raise TypeError("an array has no place in the world; give jdti.Image(array, affine)")
    return image
