"""Denoising."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

import numpy as np

from . import _core, _options
from ._image import existing
from ._jobs import report
from ._noise import NoisyReading, Rows, find_noise
from ._open import open_beside, open_grid, open_mask, spacing_of
from ._options import Array, Floor, Frame, Order, Path, PerAxis
from ._placement import Placement
from ._progress import begin_step, with_progress
from ._run import find_reading, run
from ._survey import Reading
from ._volume import Product, Volume

Image = TypeVar("Image")


# fmt: off
@overload
def denoise(
    image: Path, strength: float = ..., *, noise: float | None = ..., dwi: Any = ..., bval: Any = ..., bvec: Any = ...,
    spacing: None = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ...,
    threads: int | None = ...,
) -> Any: ...
@overload
def denoise(
    image: Image, strength: float = ..., *, noise: float | None = ..., dwi: Any = ..., bval: Any = ..., bvec: Any = ...,
    spacing: PerAxis | None = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
# fmt: on
@with_progress
def denoise(
    image: Any,
    strength: float = 1,
    *,
    noise: float | None = None,
    dwi: Any = None,
    bval: Any = None,
    bvec: Any = None,
    spacing: PerAxis | None = None,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """Replaces each tensor by a centroid of the neighbours that differ from it by no more than the noise explains.

    Failed fits are mended from their neighbours. Give the scan where you have it: from tensors alone, fine anatomy
    can look like noise. Denoise before any resampling.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        strength: Multiplies the noise to remove.
        noise: The relative error of a diffusivity, such as 0.08. By default it is found from the data, and logged.
        dwi: The scan that was fitted, to measure the noise from: an array, an image or a path, on the image's
            grid, with 8 volumes or more along its last axis.
        bval: Its b-values, as numbers or a text file.
        bvec: Its gradient directions in any frame, as three rows, three columns or a text file.

    Returns:
        The kind of image that was given.
    """
    settings = _options.settings(order, floor, threads)
    strength = _options.number("strength", strength)
    noise = None if noise is None else _options.number("noise", noise)
    volume = open_grid(image, "tensor", frame, settings.order)
    job = Denoising(volume.size, spacing_of(volume, spacing), strength)
    support = _core.denoising_support(job.size, job.spacing, strength, noise or 0)
    foreground = open_mask(volume, mask)
    scan, table = _open_scan(volume, dwi, bval, bvec)
    reading = find_reading(volume, foreground, settings)
    begin_step(0, 2)
    reading = find_noise(volume, foreground, scan, table, noise, reading, settings.threads)
    begin_step(1, 2)
    return run(job, [volume.values], foreground, [(volume, Product())], reading, settings.threads, support)[0]


def _open_scan(volume: Volume, dwi: Any, bval: Any, bvec: Any) -> tuple[Any, tuple[Rows, Rows]]:
    """The signals, or None, and the table."""
    if dwi is None and bval is None and bvec is None:
        return None, ([], [])
    if dwi is None or bval is None or bvec is None:
        raise ValueError("dwi, bval and bvec go together; give all three, or none")
    signals = open_beside(volume, dwi, "dwi", "probability").values
    table = _rows("bval", bval), _rows("bvec", bvec)
    _core.check_gradients(*table, signals.shape[3])
    return signals, table


def _rows(name: str, table: Any) -> Rows:
    if _options.is_path(table):
        return _core.read_number_rows(existing(table))
    array = _options.real_array(name, table)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have one or two axes, not the shape {array.shape}")
    rows: Rows = np.atleast_2d(array).tolist()
    return rows


@dataclass(frozen=True)
class Denoising:
    size: Sequence[int]
    spacing: Sequence[float]
    strength: float

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        assert isinstance(reading, NoisyReading)
        (values,), (order,) = inputs, reading.orders
        source = at.input(values, mask, order, reading.floor)
        size, spacing, target = at.permuted(self.size), at.permuted(self.spacing), at.target(outputs[0], order)
        report(reading, [_core.denoise(source, size, spacing, self.strength, reading.noise, target, at.threads)])
