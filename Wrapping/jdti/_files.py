"""The operations that are whole jobs of the command line: on files, or on images that stand in for them."""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Literal

import numpy as np

from . import _core, _options
from ._anatomy import AS_STORED, examine
from ._image import Image, OwnVolume, existing, read
from ._messages import log, warn
from ._open import is_image, is_lazy, is_nibabel, open_mask, open_volume
from ._options import Array, Convention, Floor, Frame, IntegerPerAxis, Order, Path, Settings
from ._progress import with_progress
from ._survey import decide_order
from ._volume import Content, Volume

Width = Literal["float32", "float64"]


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
    with _with_header(_placed(image)) as source:
        image = read(source, None, None, None) if _options.is_path(source) else source
        content = _content_of(image, output)
        if content == "tensor":
            convert(image, output, to=to, overwrite=overwrite, threads=threads)
            return
        if to is not None:
            raise ValueError("to is for tensors, and this image holds none")
        volume = open_volume(image, "image", content if content != "scalar" else "probability")
        header = _header_of(volume, volume.values, content, "upper")
        if caveat := _core.write(output, header, AS_STORED.source(volume.values), overwrite, _options.threads(threads)):
            log.info("%s", caveat)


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
    with _with_header(_placed(image)) as source, tempfile.TemporaryDirectory() as folder:
        call, names = _call({"image": source}, mask, _options.settings(order, "auto", threads), frame, overwrite)
        unnamed = os.path.join(folder, "result.nrrd" if to in ("teem", "slicer") else "result.nii")
        output = unnamed if path is None else _options.path("path", path)
        _tell(call.convert(names[0], (output, convention, scale, width)))
        return _taken(unnamed) if path is None else None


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
    files, prefix = (
        [existing(each) for each in components or ()],
        "" if dtifit is None else _options.path("dtifit", dtifit),
    )
    call, _ = _call({}, None, _options.settings(None, "auto", threads), frame)
    with tempfile.TemporaryDirectory() as folder:
        output = os.path.join(folder, "result.nii")
        _tell(call.assemble(files, prefix, (output, None, None, None)))
        return _taken(output)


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
    call, _ = _call({}, None, _options.settings(None, "auto", threads), None)
    with tempfile.TemporaryDirectory() as folder:
        output = os.path.join(folder, "result.nii")
        call.phantom(output, lengths, level, _options.integer("seed", seed, 0, 2**63 - 1))
        return _taken(output)


@with_progress
def info(
    image: Any, *, mask: Any = None, order: Order | None = None, frame: Frame | None = None, threads: int | None = None
) -> dict[str, Any]:
    """What `jdti info --json` finds: the geometry, order, frame, anatomy's verdict, unit and faulty voxels.

    Args:
        image, mask, order, frame, threads: As for `smooth`.
    """
    call, names = _call({"image": image}, mask, _options.settings(order, "auto", threads), frame)
    return _tell(call.info(names[0]))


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
) -> dict[str, Any]:
    """What `jdti compare --json` finds: the mean, median, 95th percentile and maximum of the Jeffreys divergence.

    Args:
        first, second: Two volumes on one grid and in one unit, in any layouts.
        map_file: Gets the divergence of each voxel.
        mask, floor, order, frame, threads: As for `smooth`. Each holds for both.
    """
    if is_image(first) != is_image(second):
        raise TypeError("an array's frame is unknown beside an image; give two alike, or jdti.Image(array, affine)")
    call, names = _call({"first": first, "second": second}, mask, _options.settings(order, floor, threads), frame)
    return _tell(call.compare(names[0], names[1], "" if map_file is None else _options.path("map_file", map_file)))


def _placed(image: Any) -> Any:
    if isinstance(image, np.ndarray) or is_lazy(image):
        raise TypeError("an array has no place in the world; give jdti.Image(array, affine)")
    return image


@contextmanager
def _with_header(image: Any) -> Iterator[Any]:
    """nibabel's header reaches the writer by way of a file."""
    if not is_nibabel(image) or not hasattr(image.header, "extensions"):
        yield image
        return
    import nibabel as nib

    kind = nib.Nifti2Image if isinstance(image.header, nib.Nifti2Header) else nib.Nifti1Image
    twin = kind(np.asanyarray(image.dataobj), image.affine, image.header)
    if twin.dataobj.dtype.kind == "f" and twin.get_data_dtype().kind != "f":
        twin.set_data_dtype(np.float32)
    with tempfile.TemporaryDirectory() as folder:
        # A name can be a sign of the layout.
        name = os.path.basename(image.get_filename() or "image").split(".")[0]
        twin.to_filename(path := os.path.join(folder, f"{name}.nii"))
        yield path


def _content_of(image: Any, output: str) -> Content:
    if isinstance(image, Image) and image._content:
        return image._content
    if isinstance(image, Image) and image.shape[3:] == (3, 3):
        return "tensor"
    volume = open_volume(image, "image", "probability")
    if volume.components == 3:
        keeps_format = volume.path and _core.format_of_name(volume.path) == _core.format_of_name(output)
        return "vector" if keeps_format or volume.states_frame() or _are_directions(volume.values) else "probability"
    contents: dict[int, Content] = {1: "scalar", 6: "tensor", 9: "tensor"}
    return contents.get(volume.components, "probability")


def _are_directions(values: Array) -> bool:
    """Colours and probabilities are never negative, and eigenvalues are sorted."""
    steps = np.diff(values)
    return bool((values < 0).any() and (steps < 0).any() and (steps > 0).any())


def _taken(path: str) -> Image:
    image = read(path, "tensor", None, None)
    image._path = None
    return image


def _call(
    inputs: dict[str, Any], mask: Any, settings: Settings, frame: object, overwrite: bool = True
) -> tuple[_core.Call, list[str]]:
    """A call that holds whatever is no path, and the names of its inputs."""
    mask_name = "" if mask is None else existing(mask) if _options.is_path(mask) else "mask"
    call = _core.Call(mask_name, settings.floor, settings.order, _options.frame(frame), overwrite, settings.threads)
    names = []
    for name, value in inputs.items():
        if _options.is_path(value) and (mask is None or _options.is_path(mask)):
            names.append(existing(value))
            continue
        # The job itself applies the automatic frame.
        volume = open_volume(
            value.compute() if is_lazy(value) else value,
            name,
            "tensor",
            None if frame == "auto" else frame,
            settings.order,
        )
        foreground = open_mask(volume, mask)
        if foreground is not None and not names:
            call.hold(
                mask_name,
                _header_of(volume, foreground, "mask", None),
                AS_STORED.source(foreground),
                [None] * 3,
                None,
                "assumed",
            )
        _hold(call, volume, foreground, settings)
        names.append(volume.name)
    return call, names


def _hold(call: _core.Call, volume: Volume, mask: Array | None, settings: Settings) -> None:
    order = "upper"
    # The job has its own answer to an order that is unclear.
    with suppress(ValueError):
        sampled = examine(volume, mask, settings)
        order = decide_order(volume.claims(settings.order), sampled)[0]
    values, claims = volume.values, volume.claims(None)
    said = [None, claims.given or claims.stated, claims.usual]
    if claims.matrices:
        flat = values.reshape(*values.shape[:3], 9)
        values, said = (flat[..., [0, 1, 2, 4, 5, 8]] + flat[..., [0, 3, 6, 4, 7, 8]]) / 2, [None, "upper", None]
    frame = volume.frame_name(order)
    header = _header_of(volume, values, "tensor", order)
    call.hold(
        volume.name,
        header,
        AS_STORED.source(values),
        said,
        frame if frame in _core.FRAMES else None,
        volume.frame_basis,
    )


def _header_of(volume: Volume, values: Array, content: Content, order: str | None) -> _core.Header:
    kept = volume.header if isinstance(volume, OwnVolume) and volume.header else _core.Header()
    affine = np.eye(4) if volume.affine is None else volume.affine
    to_ras = volume.frame_to_ras(order) if order and content in ("tensor", "vector") else np.eye(3)
    return kept.describing(AS_STORED.source(values), content, affine.tolist(), to_ras.tolist())


def _tell(outcome: tuple[str, list[str], list[str]]) -> dict[str, Any]:
    found, notes, warnings = outcome
    for note in notes:
        log.info("%s", note)
    for warning in warnings:
        warn(warning)
    return dict(json.loads(found))
