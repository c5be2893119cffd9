"""Truths, simulated scans, error measures and Gaussian rivals for the denoising benchmarks. It uses none of jdti.

A field is an array (x, y, z, 6) of xx xy xz yy yz zz in mm^2/s, with zeros for background.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, optimize

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Measure = Callable[[Array, Array], float]

DIAGONAL = [0, 3, 5]
MULTIPLICITY = np.array([1.0, 2, 2, 1, 2, 1])
ROWS, COLUMNS = np.triu_indices(3)


def foreground(field: Array) -> Mask:
    return np.asarray(field.any(axis=-1))


def matrices(tensors: Array) -> Array:
    return tensors[..., [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]


def map_eigenvalues(tensors: Array, function: Callable[[Array], Array]) -> Array:
    values, vectors = np.linalg.eigh(matrices(tensors))
    return ((vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2))[..., ROWS, COLUMNS]


def mean_diffusivity(tensors: Array) -> Array:
    return tensors[..., DIAGONAL].mean(axis=-1)


def fractional_anisotropy(tensors: Array) -> Array:
    return np.sqrt(np.maximum(1.5 - 4.5 * mean_diffusivity(tensors) ** 2 / (tensors**2 @ MULTIPLICITY), 0))


def floored(field: Array) -> Array:
    """With eigenvalues raised to a tenth of the median mean diffusivity."""
    inside = foreground(field)
    diffusivities = mean_diffusivity(field[inside])
    floor = 0.1 * np.median(diffusivities[diffusivities > 0])
    result = np.zeros_like(field)
    result[inside] = map_eigenvalues(field[inside], lambda values: np.maximum(values, floor))
    return result


def upsampled(field: Array, aligned: str, faded: bool = False) -> Array:
    """Twice the voxels, by linear interpolation between grids whose outer "edges" or outer "centres" coincide.

    If `faded`, the zeros of the background are interpolated too, and the rim fades into them.
    """

    def zoom(volume: Array) -> Array:
        return ndimage.zoom(volume, 2, order=1, mode="nearest", grid_mode=aligned == "edges")

    coverage = zoom(foreground(field).astype(float))
    inside = coverage > 0.5
    result = np.stack([zoom(field[..., c]) for c in range(6)], axis=-1)
    if faded:
        return result
    result[inside] /= coverage[inside, None]
    result[~inside] = 0
    return result


def cylinders(direction: Array, along: float, across: float) -> Array:
    unit = direction / np.maximum(np.linalg.norm(direction, axis=-1, keepdims=True), 1e-12)
    return across * np.eye(3)[ROWS, COLUMNS] + (along - across) * unit[..., ROWS] * unit[..., COLUMNS]


def tubes(size: int = 48) -> Array:
    """A second phantom, which shares nothing with jdti's: a ring, a helix and thin straight tubes in a ball."""
    x, y, z = np.meshgrid(*[np.linspace(-1, 1, size)] * 3, indexing="ij")
    points = np.stack([x, y, z], axis=-1)
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    field = cylinders(points, 0.8e-3, 0.8e-3)

    def paint(where: Mask, direction: Array, along: float, across: float) -> None:
        field[where] = cylinders(np.broadcast_to(direction, points.shape)[where], along, across)

    paint(np.linalg.norm(points - [0.1, -0.1, 0.6], axis=-1) < 0.3, points, 3e-3, 3e-3)
    paint(np.hypot(radius - 0.68, z) < 0.17, np.stack([-y, x, 0 * z], axis=-1), 1.7e-3, 0.3e-3)
    pitch = 0.12
    height = (z - pitch * angle + np.pi * pitch) % (2 * np.pi * pitch) - np.pi * pitch
    paint(np.hypot(radius - 0.4, height) < 0.12, np.stack([-y, x, pitch + 0 * z], axis=-1), 1.4e-3, 0.45e-3)
    for direction, through, width in [((0, 0, 1), (0, 0, 0), 0.2), ((2, 1, 1), (0, 0, -0.5), 0.08)]:
        unit = np.array(direction) / np.linalg.norm(direction)
        paint(np.linalg.norm(np.cross(points - through, unit), axis=-1) < width, unit, 1.6e-3, 0.35e-3)
    field[np.linalg.norm(points, axis=-1) > 0.98] = 0
    return field


def tangle(shape: tuple[int, int, int], seed: int, spacing: tuple[float, float, float] = (2, 2, 2)) -> Array:
    """Grey matter with random pools of fluid, and random arcs of fibre 4 to 16 mm thick that cut each other."""
    rng = np.random.default_rng(seed)
    points = np.moveaxis(np.indices(shape), 0, -1) * np.array(spacing, dtype=float)
    extent = points[-1, -1, -1]
    field = cylinders(points - extent / 3, 0.9e-3, 0.75e-3)
    for _ in range(4):
        pool = np.linalg.norm(points - rng.uniform(0, extent), axis=-1) < rng.uniform(4, 12)
        field[pool] = 3e-3 * np.eye(3)[ROWS, COLUMNS]
    for _ in range(14):
        normal, outwards = np.linalg.qr(rng.normal(size=(3, 2)))[0].T
        radius = rng.uniform(15, 70)
        offsets = points - rng.uniform(0, extent) + radius * outwards
        tangents = np.cross(normal, offsets)
        arc = np.hypot(np.linalg.norm(tangents, axis=-1) - radius, offsets @ normal) < rng.uniform(2, 8)
        field[arc] = cylinders(tangents[arc], rng.uniform(1.2e-3, 1.8e-3), rng.uniform(0.25e-3, 0.55e-3))
    return field


def cropped(field: Array) -> Array:
    """To the box of its foreground."""
    return field[ndimage.find_objects(foreground(field).astype(int))[0]]


def spread_directions(count: int, rng: np.random.Generator) -> Array:
    """Unit vectors that repel each other and their opposites, from a random start."""
    points = rng.normal(size=(count, 3))
    for _ in range(300):
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        apart = points[:, None] - np.concatenate([points, -points])
        force = (apart / (np.linalg.norm(apart, axis=-1, keepdims=True) ** 3 + 1e-3)).sum(axis=1)
        points += 0.2 * force / count
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def design(b_values: Array, directions: Array) -> Array:
    return b_values[:, None] * directions[:, ROWS] * directions[:, COLUMNS] * MULTIPLICITY


def fit(signals: Array, b_values: Array, directions: Array) -> Array:
    """Least squares on the logarithms."""
    model = np.column_stack([-design(b_values, directions), np.ones(len(b_values))])
    return np.log(signals) @ np.linalg.pinv(model)[:6].T


def acquire(
    truth: Array, snr: float | Array, seed: int, directions: int = 30, unweighted: int = 3, noise_width: float = 0
) -> tuple[Array, Array, Array]:
    """The signals, b-values and directions of a scan at b = 1000 with Rician noise.

    The SNR, of the unweighted signal, is a number or a map. A Gaussian of `noise_width` voxels correlates the noise.
    """
    rng = np.random.default_rng(seed)
    gradients = np.concatenate([np.zeros((unweighted, 3)), spread_directions(directions, rng)])
    b_values = 1000.0 * gradients.any(axis=1)
    inside = foreground(truth)
    clean = np.broadcast_to(snr, inside.shape)[inside, None] * np.exp(-truth[inside] @ design(b_values, gradients).T)

    def noise() -> Array:
        if noise_width == 0:
            return rng.normal(size=clean.shape)
        white = rng.normal(size=(*inside.shape, len(b_values)))
        correlated = ndimage.gaussian_filter(white, (*[noise_width] * 3, 0), mode="wrap")[inside]
        return np.asarray(correlated / correlated.std())

    signals = np.zeros((*inside.shape, len(b_values)))
    signals[inside] = np.hypot(clean + noise(), noise())
    return signals, b_values, gradients


def scan(
    truth: Array, snr: float | Array, seed: int, directions: int = 30, unweighted: int = 3, noise_width: float = 0
) -> Array:
    """The fit of such a scan."""
    signals, b_values, gradients = acquire(truth, snr, seed, directions, unweighted, noise_width)
    inside = foreground(truth)
    result = np.zeros_like(truth)
    result[inside] = fit(signals[inside], b_values, gradients)
    return result


def bright_fluid(truth: Array) -> Array:
    """An unweighted signal that rises from 1 in tissue to 2.5 in fluid."""
    return np.interp(mean_diffusivity(truth), [0.75e-3, 3e-3], [1, 2.5])


def tensor_error(estimate: Array, truth: Array) -> float:
    return float(np.sqrt(np.mean((estimate - truth) ** 2 @ MULTIPLICITY)))


def anisotropy_error(estimate: Array, truth: Array) -> float:
    return float(np.sqrt(np.mean((fractional_anisotropy(estimate) - fractional_anisotropy(truth)) ** 2)))


def direction_error(estimate: Array, truth: Array) -> float:
    """The mean angle between principal directions, in degrees, where the true FA is over 0.4."""
    fibers = fractional_anisotropy(truth) > 0.4
    first, second = (np.linalg.eigh(matrices(tensors[fibers]))[1][..., 2] for tensors in (estimate, truth))
    return float(np.degrees(np.arccos(np.minimum(np.abs((first * second).sum(axis=-1)), 1))).mean())


def diffusivity_bias(estimate: Array, truth: Array) -> float:
    """The relative error of the average mean diffusivity where the true FA is over 0.4."""
    fibers = fractional_anisotropy(truth) > 0.4
    return float(mean_diffusivity(estimate[fibers]).mean() / mean_diffusivity(truth[fibers]).mean() - 1)


class Gaussians:
    """The rivals on one noisy field: Euclidean, with and without the floor, and log-Euclidean.

    Background has no weight in any of them, and their widths are equal in mm along each axis.
    """

    KINDS = "plain", "floored", "logarithmic"
    GRID = 0, 0.35, 0.5, 0.7, 1.1, 2

    def __init__(self, noisy: Array, truth: Array, spacing: tuple[float, ...] = (1, 1, 1)) -> None:
        self.inside = foreground(noisy)
        self.steps = min(spacing) / np.array(spacing)
        repaired = floored(noisy)
        logarithms = np.zeros_like(noisy)
        logarithms[self.inside] = map_eigenvalues(repaired[self.inside], np.log)
        self.channels = {
            kind: np.concatenate([field, self.inside[..., None]], axis=-1, dtype=np.float32)
            for kind, field in zip(self.KINDS, (noisy, repaired, logarithms), strict=True)
        }
        # A large volume's width is chosen on about 50,000 voxels; the error is flat near its least.
        sample = self.inside & (np.random.default_rng(0).random(self.inside.shape) < 50_000 / self.inside.sum())
        self.sampled_truth = truth[sample]
        self.sampled = cache(lambda kind, sigma: self.smoothed(kind, sigma, sample))

    def smoothed(self, kind: str, sigma: float, where: Mask) -> Array:
        sums = ndimage.gaussian_filter(self.channels[kind], (*(sigma * self.steps), 0), mode="constant")[where]
        means = sums[:, :-1].astype(float) / sums[:, -1:]
        return map_eigenvalues(means, np.exp) if kind == "logarithmic" else means

    def best(self, measure: Measure) -> Array:
        """The foreground under the best rival, at a sigma from 0 to 2 voxels that is found to 0.01."""

        def search(kind: str) -> tuple[float, str, float]:
            def error(sigma: float) -> float:
                return measure(self.sampled(kind, sigma), self.sampled_truth)

            i = int(np.argmin([error(sigma) for sigma in self.GRID]))
            bounds = self.GRID[max(i - 1, 0)], self.GRID[min(i + 1, len(self.GRID) - 1)]
            found = optimize.minimize_scalar(error, bounds=bounds, method="bounded", options={"xatol": 0.01}).x
            return min((error(sigma), kind, sigma) for sigma in (self.GRID[i], found))

        _, kind, sigma = min(map(search, self.KINDS))
        return self.smoothed(kind, sigma, self.inside)
