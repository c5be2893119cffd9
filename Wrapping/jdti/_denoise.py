"""Denoising."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from . import _core, _options
from ._jobs import report
from ._messages import log
from ._open import open_grid, open_mask, spacing_of
from ._options import Array, Floor, Frame, Order, PerAxis
from ._placement import Placement
from ._run import find_reading, run
from ._survey import Reading
from ._volume import Product

Image = TypeVar("Image")


def denoise(
    image: Image,
    strength: float = 1,
    *,
    noise: float | None = None,
    spacing: PerAxis | None = None,
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Image:
    """Replaces each tensor by a centroid of the neighbours that differ from it by no more than the noise explains.

    Denoise before any resampling, which hides the noise from the estimate.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        strength: Multiplies the noise to remove.
        noise: The relative error of a diffusivity, such as 0.08. By default it is found from the data, and logged.
            A Dask array needs it.

    Returns:
        The kind of image that was given.
    """
    settings = _options.settings(order, floor, threads)
    strength = _options.number("strength", strength)
    noise = None if noise is None else _options.number("noise", noise)
    volume = open_grid(image, "tensor", frame)
    if volume.lazy and noise is None:
        raise ValueError("a Dask array needs noise=; denoise a part of it in memory, which logs the level found")
    job = Denoising(volume.size, spacing_of(volume, spacing), strength, noise)
    support = _core.denoising_support(job.size, job.spacing, strength, noise or 0)
    foreground = open_mask(volume, mask)
    reading = find_reading(volume, foreground, settings)
    result: Image = run(job, [volume.values], foreground, [(volume, Product())], reading, settings.threads, support)[0]
    return result


@dataclass(frozen=True)
class Denoising:
    size: Sequence[int]
    spacing: Sequence[float]
    strength: float
    #: None only where the block is the whole image.
    noise: float | None

    def __call__(
        self, inputs: Iterable[Array], mask: Array | None, outputs: Sequence[Array], reading: Reading, at: Placement
    ) -> None:
        (values,), (order,), noise = inputs, reading.orders, self.noise
        source = at.input(values, mask, order, reading.floor)
        if noise is None:
            noise = _core.noise_level(source, at.threads)
            log.info("noise level %.3g (auto)", noise)
        size, spacing, target = at.permuted(self.size), at.permuted(self.spacing), at.target(outputs[0], order)
        report(reading, [_core.denoise(source, size, spacing, self.strength, noise, target, at.threads)])
