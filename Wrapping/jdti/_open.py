"""Tells the kinds of image apart, importing no package that the caller has not."""

import sys
from typing import Any

import numpy as np

from . import _core, _options
from ._arrays import ArrayVolume
from ._image import Image, OwnVolume, read
from ._itk import ItkVolume, SimpleItkVolume, ToolkitVolume
from ._survey import mask_threshold
from ._volume import Content, Volume


def _is_a(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_lazy(value: object) -> bool:
    return _is_a(value, "dask.array", "Array")


def _is_itk(value: object) -> bool:
    return any(base.__name__.startswith("itkImageBase") for base in type(value).__mro__)


def is_nibabel(value: object) -> bool:
    return _is_a(value, "nibabel.spatialimages", "SpatialImage")


def is_image(value: object) -> bool:
    """Whatever has a place in the world, a path included."""
    toolkit = _is_itk(value) or _is_a(value, "SimpleITK", "Image") or _is_a(value, "ants", "ANTsImage")
    return toolkit or is_nibabel(value) or isinstance(value, Image) or _options.is_path(value)


def open_volume(
    value: Any, name: str, content: Content, frame: object = None, order: str | None = None, backwards: bool = False
) -> Volume:
    """`order` is for a path, whose file is read here."""
    given_frame = _options.frame(frame)
    if _options.is_path(value):
        image = read(value, content, order, given_frame)
        return OwnVolume(image, _options.path(name, value), content, None)
    if isinstance(value, Image):
        return OwnVolume(value, name, content, given_frame)
    if isinstance(value, list | tuple):
        value = _options.real_array(name, value)
    if isinstance(value, np.ndarray) or is_lazy(value):
        return ArrayVolume(value, name, content, given_frame, is_lazy(value), backwards)
    if _is_itk(value):
        return ItkVolume(value, name, content, given_frame)
    if _is_a(value, "SimpleITK", "Image"):
        return SimpleItkVolume(value, name, content, given_frame)
    if _is_a(value, "ants", "ANTsImage"):
        from ._ants import AntsVolume

        return AntsVolume(value, name, content, given_frame)
    if is_nibabel(value):
        from ._nibabel import NibabelVolume

        return NibabelVolume(value, name, content, given_frame)

    advice = ""
    if hasattr(type(value), "quadratic_form"):
        advice = "; give its quadratic_form"
    elif hasattr(value, "__array__"):
        advice = "; use numpy.asarray to load it, or dask.array.from_array to leave it where it is"
    kinds = "a path, a NumPy or Dask array, or a jdti, nibabel, ITK, SimpleITK or ANTsPy image"
    raise TypeError(f"{name} must be {kinds}, not {type(value).__name__}{advice}")


def open_beside(main: Volume, value: Any, name: str, content: Content) -> Volume:
    """Opens what must lie on the grid of another volume."""
    if is_lazy(value) and not main.lazy:
        value = value.compute()
    volume = open_volume(value, name, content, main.given_frame, backwards=main.backwards)
    if volume.backwards and main.affine is None:
        raise TypeError(
            f"{name} is an ITK image, and {main.name} an array whose axes may run either way; give two alike"
        )
    if content == "mask" and main.affine is not None and volume.affine is not None:
        match = _core.match_axes(volume.affine.tolist(), volume.size, main.affine.tolist(), main.size)
        if match:
            volume.values = np.flip(volume.values.transpose(*match[0], 3), tuple(np.flatnonzero(match[1])))
            return volume
    check_grid(main, volume)
    return volume


def open_mask(main: Volume, mask: Any) -> Any:
    """The mask's values, or None."""
    check_confidence(main, mask)
    values = None if mask is None else open_beside(main, mask, "mask", "mask").values
    if values is None or values.dtype == np.uint8:
        return values
    if is_lazy(values):
        from . import _dask

        return _dask.binary_mask(values)
    return (abs(values) > mask_threshold(_core.MaskValues(_core.Source(values, (0, 0, 0), "upper")))).view(np.uint8)


def check_confidence(volume: Volume, mask: Any) -> None:
    if mask is None and isinstance(volume, ToolkitVolume) and volume.lost_confidence:
        raise ValueError(
            f"{volume.name} had a confidence, which ITK's reader drops, so that its background would pass for tissue; "
            "give mask=, or convert the file first with 'jdti convert IN OUT --to ants'"
        )


def check_grid(main: Volume, other: Volume) -> None:
    if other.extent != main.extent:
        sizes = ["x".join(map(str, volume.extent)) for volume in (other, main)]
        backwards = main.backwards and other.affine is None
        advice = "; an array beside an ITK image has the axes z, y, x" if backwards else ""
        raise ValueError(f"{other.name} has {sizes[0]} voxels, and {main.name} has {sizes[1]}{advice}")
    if main.affine is None or other.affine is None:
        return
    own, wanted = other.affine.tolist(), main.affine.tolist()
    match = _core.match_axes(own, main.size, wanted, main.size)
    if match != ([0, 1, 2], [False] * 3):
        difference = "its axes run another way" if match else _core.grid_difference(own, wanted, main.size)
        raise ValueError(f"{other.name} is on another grid than {main.name} ({difference}); resample it onto that grid")


def open_grid(image: Any, kind: object, frame: object, order: str | None = None) -> Volume:
    probabilities = _options.choice("kind", kind, _core.KINDS) == "probability"
    volume = open_volume(image, "image", "probability" if probabilities else "tensor", frame, order)
    if len(volume.extent) > 3:
        raise ValueError(f"image has {len(volume.extent)} axes of voxels, {volume.extent}, and may have at most 3")
    return volume


def spacing_of(volume: Volume, given: object) -> list[float]:
    if volume.affine is not None:
        if given is not None:
            raise ValueError("spacing is for arrays; this image has its own")
        return _core.spacing_of(volume.affine.tolist())
    steps = _options.numbers_per_axis("spacing", 1 if given is None else given, volume.dimensions, 1)
    if min(steps) == 0:
        raise ValueError("spacing must be positive")
    return steps
