"""Saving, converting, describing and comparing."""

from collections.abc import Sequence
from typing import Any, Literal, TypedDict, cast, overload

import numpy as np

from .. import _core, _options
from .._images.image import Image, read
from .._images.open import is_image, is_lazy, open_beside, open_mask, open_volume, placed
from .._images.volume import Content, Volume
from .._messages import log
from .._options import Array, Convention, Floor, Frame, IntegerPerAxis, Order, Path
from .._progress import with_progress
from .call import Call

Width = Literal["float32", "float64"]


class Comparison(TypedDict):
    in_both: int
    only_in_a: int
    only_in_b: int
    floor: float
    mean: float
    median: float
    percentile_95: float
    maximum: float
    maximum_at: list[int]


@with_progress
def save(
    image: Any, path: Path, *, to: Convention | None = None, overwrite: bool = True, threads: int | None = None
) -> None:
    """Writes tensors, or a map, in the format that the name's ending stands for.

    In the format that it came from, an image keeps its order, frame and header. A failure leaves any old file whole.
    Directions are turned to the frame of another format, but colours and eigenvalues are not.

    Args:
        image: Any kind of image. For an array, give `Image(array, affine)`.
        path: Ending in .nii, .nii.gz, .hdr, .mif, .mif.gz, .mih, .nrrd, .nhdr, .mha or .mhd.
        to: For tensors: the layout of "fsl", "mrtrix", "ants", "teem" or "slicer".
        overwrite: Whether an existing file is replaced.
        threads: As for `smooth`.
    """
    output = _options.path("path", path)
    image = read(image, None, None, None) if _options.is_path(image) else placed(image)
    content = _content_of(image, output)
    if content == "tensor":
        convert(image, output, to=to, overwrite=overwrite, threads=threads)
        return
    if to is not None:
        raise ValueError("to is for tensors, and this image holds none")
    volume = open_volume(image, "image", content if content != "scalar" else "probability")
    if caveat := _core.write(output, volume.header(content), volume.source(), overwrite, _options.threads(threads)):
        log.info("%s", caveat)


# fmt: off
@overload
def convert(
    image: Any, path: None = ..., *, to: Convention | None = ..., scale: float | None = ..., dtype: Width | None = ...,
    mask: Any = ..., order: Order | None = ..., frame: Frame | None = ..., overwrite: bool = ...,
    threads: int | None = ...,
) -> Image: ...
@overload
def convert(
    image: Any, path: Path, *, to: Convention | None = ..., scale: float | None = ..., dtype: Width | None = ...,
    mask: Any = ..., order: Order | None = ..., frame: Frame | None = ..., overwrite: bool = ...,
    threads: int | None = ...,
) -> None: ...
# fmt: on
@with_progress
def convert(
    image: Any,
    path: Path | None = None,
    *,
    to: Convention | None = None,
    scale: float | None = None,
    dtype: Width | None = None,
    mask: Any = None,
    order: Order | None = None,
    frame: Frame | None = None,
    overwrite: bool = True,
    threads: int | None = None,
) -> Any:
    """Changes the format, component order, frame or unit of tensors. Non-finite voxels become zero.

    Args:
        image: A path or any kind of image.
        path, to, overwrite: As for `save`.
        scale: Multiplies the tensors, as by 1e6 from m^2/s to mm^2/s.
        dtype: "float32" or "float64".
        mask, order, frame, threads: As for `smooth`.

    Returns:
        An `Image`, if there is no path to write to.
    """
    width = None if dtype is None else _options.choice("dtype", np.dtype(dtype).name, ["float32", "float64"])
    if scale is not None and _options.number("scale", scale) == 0:
        raise ValueError("scale must be positive")
    convention = _options.optional_choice("to", to, _core.CONVENTIONS)
    volume = open_volume(placed(image), "image", "tensor")
    with Call("convert", _options.settings(order, frame, "auto", threads), needs_frame=True) as call:
        call.options(
            to=convention, scale=scale and float(scale), type=width, mask=open_mask(volume, mask), force=bool(overwrite)
        )
        if path is not None:
            call.run(call.input(volume), _options.path("path", path))
            return None
        return _written(call, "result.nrrd" if to in ("teem", "slicer") else "result.nii", call.input(volume))


@with_progress
def assemble(
    components: Sequence[Path] | None = None,
    *,
    dtifit: Path | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Image:
    """Makes tensors, in FSL's layout, from files of their parts.

    Args:
        components: Six scalar files, xx xy xz yy yz zz, along the voxel axes, as DSI Studio and qsirecon write them.
        dtifit: Or else the prefix of the files L1 to V3, which FSL's dtifit writes without --save_tensor.
        frame, threads: As for `smooth`.
    """
    if (components is None) == (dtifit is None):
        raise ValueError("give either six components or dtifit")
    with Call("assemble", _options.settings(None, frame, "auto", threads)) as call:
        if components is None:
            call.options(dtifit=_options.path("dtifit", dtifit))
        elif len(components) != 6:
            raise ValueError(f"components must be six files, not {len(components)}")
        else:
            call.words("--components", *map(_options.existing, components))
        return _written(call, "result.nii")


@with_progress
def phantom(
    size: IntegerPerAxis = (60, 72, 60), *, snr: float = 20, seed: int = 1, threads: int | None = None
) -> Image:
    """A brain-like volume of bundles, grey matter and fluid, in mm^2/s on voxels of 2 mm.

    Args:
        size: Voxels along each axis.
        snr: Of unweighted white matter. 0 gives the truth, without noise.
        seed: The same seed gives the same noise.
        threads: As for `smooth`.
    """
    lengths, level = _options.integers_per_axis("size", size, 3, 1), _options.number("snr", snr)
    with Call("phantom", _options.settings(None, None, "auto", threads)) as call:
        call.options(size=lengths, snr=level, seed=_options.integer("seed", seed, 0, 2**63 - 1))
        return _written(call, "result.nii")


@with_progress
def info(
    image: Any, *, mask: Any = None, order: Order | None = None, frame: Frame | None = None, threads: int | None = None
) -> dict[str, Any]:
    """What `jdti info --json` finds: the geometry, order, frame, anatomy's verdict, unit and faulty voxels.

    Args:
        image, mask, order, frame, threads: As for `smooth`.
    """
    volume = _computed(image, "image")
    with Call("info", _options.settings(order, frame, "auto", threads), needs_frame=True) as call:
        call.options(mask=open_mask(volume, mask))
        return call.run(call.input(volume))


@with_progress
def compare(
    first: Any,
    second: Any,
    *,
    map_file: Path | None = None,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Comparison:
    """What `jdti compare --json` finds: the mean, median, 95th percentile and maximum of the Jeffreys divergence.

    Args:
        first, second: Two volumes on one grid and in one unit, in any layouts.
        map_file: Gets the divergence of each voxel.
        mask, floor, order, frame, threads: As for `smooth`. Each holds for both.
    """
    if is_image(first) != is_image(second):
        raise TypeError("an array's frame is unknown beside an image; give two alike, or jdti.Image(array, affine)")
    one = _computed(first, "first")
    other = open_beside(one, second, "second", "tensor")
    with Call("compare", _options.settings(order, frame, floor, threads), needs_frame=True) as call:
        call.options(mask=open_mask(one, mask), map=map_file and _options.path("map_file", map_file), force=True)
        return cast(Comparison, call.run(call.input(one), call.input(other)))


def _computed(image: Any, name: str) -> Volume:
    return open_volume(image.compute() if is_lazy(image) else image, name, "tensor")


def _content_of(image: Any, output: str) -> Content:
    if (
        isinstance(image, Image)
        and image._content
        and (image._content == "label") == (image.dtype.kind in "biu" and image.ndim == 3)
    ):
        return image._content
    if isinstance(image, Image) and image.shape[3:] == (3, 3):
        return "tensor"
    volume = open_volume(image, "image", "probability")
    if volume.components == 3:
        keeps_format = volume.path and _core.format_of_name(volume.path) == _core.format_of_name(output)
        states_frame = volume.frame_basis != "assumed" or volume.layout and volume.layout.marked
        return "vector" if keeps_format or states_frame or _are_directions(volume.values) else "probability"
    if volume.layout and (volume.layout.labelled_by_afni or volume.components == 8 and volume.layout.stated_order):
        return "tensor"
    if volume.components == 1 and volume.label_type is not None and volume.label_type.kind in "biu":
        return "label"
    contents: dict[int, Content] = {1: "scalar", 6: "tensor", 9: "tensor"}
    return contents.get(volume.components, "probability")


def _are_directions(values: Array) -> bool:
    """Colours and probabilities are never negative, and eigenvalues are sorted."""
    steps = np.diff(values)
    return bool((values < 0).any() and (steps < 0).any() and (steps > 0).any())


def _written(call: Call, name: str, *inputs: str) -> Image:
    """The writer is what changes a layout, so the result goes through a file."""
    call.run(*inputs, path := call.scratch(name))
    image = read(path, "tensor", None, None)
    image._path = None
    return image
