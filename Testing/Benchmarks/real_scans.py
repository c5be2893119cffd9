"""Scores a denoiser on a real scan, which has no truth. It uses none of jdti.

The scan is cut into parts with different directions, and each part is fitted. A denoised part is compared with the mean
fit of the others, whose noise is independent of its own. The variance of that mean is known from the scatter among the
parts, and is taken off the squared error.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import nibabel as nib
import numpy as np
import simulation as sim
from numpy.typing import NDArray
from scipy import ndimage
from simulation import Array, Mask

Volumes = NDArray[np.intp]


@dataclass(frozen=True)
class Score:
    """RMS errors over those of the untouched fit, and the mean error of FA in white matter."""

    shape: float
    anisotropy: float
    bias: float
    #: As `anisotropy`, in white matter alone.
    white: float


def shape_of(tensors: Array) -> Array:
    """The traceless part, scaled so that its length is the Frobenius norm."""
    isotropic = sim.mean_diffusivity(tensors)[..., None] * (sim.ROWS == sim.COLUMNS)
    return np.asarray((tensors - isotropic) * np.sqrt(sim.MULTIPLICITY))


def anisotropy_of(tensors: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.minimum(np.nan_to_num(sim.fractional_anisotropy(tensors)), 1)[..., None]


def blurred(field: Array, where: Mask, sigma: float | Array) -> Array:
    """A Gaussian, in voxels, under which only `where` has weight."""
    channels = np.concatenate([field * where[..., None], where[..., None]], axis=-1)
    sums = ndimage.gaussian_filter(channels, (*np.broadcast_to(sigma, 3), 0), mode="constant")
    return np.asarray(sums[..., :-1] * where[..., None] / np.maximum(sums[..., -1:], 1e-12))


def weighted_fit(signals: Array, b_values: Array, directions: Array) -> Array:
    """Least squares on the logarithms, weighted by the squared signals that a first fit predicts."""
    model = np.column_stack([-sim.design(b_values / 1000, directions), np.ones(len(b_values))])
    logarithms = np.log(np.maximum(signals, 1))
    predicted = logarithms @ (model @ np.linalg.pinv(model))
    weights = np.exp(2 * (predicted - predicted.max(axis=-1, keepdims=True))) + 1e-6
    matrices = np.tensordot(weights, np.einsum("ni,nj->nij", model, model), 1)
    return np.asarray(np.linalg.solve(matrices, ((weights * logarithms) @ model)[..., None])[:, :6, 0] / 1000)


def even_parts(b_values: Array, directions: Array, count: int) -> list[Volumes]:
    """Directions are swapped between the parts for as long as that lowers the variance of their fits.

    The parts share the unweighted volumes where there are too few to go round. That does not affect the shape.
    """
    unweighted, weighted = np.flatnonzero(b_values < 50), np.flatnonzero(b_values >= 50)
    rows = sim.design(b_values / b_values.max(), directions) / np.sqrt(sim.MULTIPLICITY)
    length = len(weighted) // count

    def variance(order: Volumes) -> float:
        designs = rows[order[: length * count].reshape(count, length)]
        return float((1 / (np.linalg.svd(designs, compute_uv=False) ** 2 + 1e-9)).sum())

    improved = True
    while improved:
        improved = False
        for i, j in combinations(range(len(weighted)), 2):
            swapped = weighted.copy()
            swapped[[i, j]] = weighted[[j, i]]
            if variance(swapped) < variance(weighted) * (1 - 1e-6):
                weighted, improved = swapped, True
    share = len(unweighted) // count
    return [
        np.concatenate([unweighted[k::count][:share] if share else unweighted, weighted[k * length : (k + 1) * length]])
        for k in range(count)
    ]


class RealScan:
    def __init__(self, stem: Path, mask: Path, parts: int, slices: slice = np.s_[:], snr: float | None = None) -> None:
        """Reads stem.nii.gz, .bval and .bvec. A file split.txt beside them lists the volumes of each part.

        With an SNR, Rician noise of the median unweighted signal over that is added.
        """
        image = nib.Nifti1Image.from_filename(stem.with_suffix(".nii.gz"))
        self.signals = image.get_fdata()[:, :, slices]
        self.spacing = np.linalg.norm(image.affine[:3, :3], axis=0)
        self.mask = nib.Nifti1Image.from_filename(mask).get_fdata()[:, :, slices] > 0
        self.b_values, self.directions = np.loadtxt(stem.with_suffix(".bval")), np.loadtxt(stem.with_suffix(".bvec")).T
        box = ndimage.find_objects(np.uint8(self.mask))[0][:2]
        self.signals, self.mask = self.signals[box], self.mask[box]
        if snr:
            deviation = np.median(self.signals[self.mask][:, self.b_values < 50]) / snr
            real, imaginary = np.random.default_rng(1).normal(0, deviation, (2, *self.signals.shape))
            self.signals = np.hypot(self.signals + real, imaginary)
        listed = stem.with_name("split.txt")
        self.parts = (
            list(np.loadtxt(listed, np.intp)) if listed.exists() else even_parts(self.b_values, self.directions, parts)
        )
        self.fits = [self.fit(self.signals[..., part], part) for part in self.parts]

        # Fluid is left out, and so is the rim of a mask that can spare it.
        diffusivity = sim.mean_diffusivity(self.fit(self.signals, np.arange(len(self.b_values))))
        relative = diffusivity / np.median(diffusivity[self.mask])
        inner = ndimage.binary_erosion(self.mask, np.ones((3, 3, 1)), border_value=1) | (
            self.mask & (self.mask.sum() <= 2000)
        )
        self.tissue = inner & (relative > 0.5) & (relative < 1.4)
        smooth = blurred(np.mean(self.fits, axis=0), self.tissue, 0.8 * self.spacing.min() / self.spacing)
        white = self.tissue & (anisotropy_of(smooth)[..., 0] > 0.35)

        self._measures = [
            _Reference(self.fits, measure, where)
            for measure, where in [(shape_of, self.tissue), (anisotropy_of, self.tissue), (anisotropy_of, white)]
        ]

    def fit(self, signals: Array, part: Volumes) -> Array:
        field = np.zeros((*self.mask.shape, 6))
        field[self.mask] = weighted_fit(signals[self.mask], self.b_values[part], self.directions[part])
        return field

    def score(self, results: Sequence[Array]) -> Score:
        """Of one result for each part."""
        ratios = [measure.error(results) / measure.untouched for measure in self._measures]
        return Score(ratios[0], ratios[1], float(self._measures[2].differences(results).mean()), ratios[2])

    def best_gaussian(self) -> Score:
        """The width is chosen in hindsight, by the error in shape."""
        steps = self.spacing.min() / self.spacing
        sigmas = 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 1, 1.3
        scores = (self.score([blurred(fit, self.mask, sigma * steps) for fit in self.fits]) for sigma in sigmas)
        return min(scores, key=lambda score: score.shape)


class _Reference:
    """What one measure of each part is compared with."""

    def __init__(self, fits: Sequence[Array], measure: Callable[[Array], Array], where: Mask) -> None:
        self.measure, self.where = measure, where
        count, total = len(fits), np.sum(fits, axis=0)
        others = np.array([measure((total - fit) / (count - 1)) for fit in fits])
        # Noise raises FA. A jackknife gives that bias, and smoothing keeps it from adding noise of its own.
        bias = count * blurred(others.mean(axis=0) - measure(total / count), where, 1)
        self.values = (others - bias)[:, where]
        self.variance = (count - 1) * others[:, where].var(axis=0, ddof=1).sum(axis=-1).mean()
        self.untouched = self.error(fits)

    def differences(self, results: Sequence[Array]) -> Array:
        return np.asarray([self.measure(result[self.where]) for result in results] - self.values)

    def error(self, results: Sequence[Array]) -> float:
        return float(np.sqrt(max((self.differences(results) ** 2).sum(axis=-1).mean() - self.variance, 0)))


def scan_in(folder: Path, slices: slice = np.s_[:], snr: float | None = None) -> RealScan:
    """The folder has dwi.nii.gz, dwi.bval, dwi.bvec and mask.nii.gz."""
    parts = 3 if (np.loadtxt(folder / "dwi.bval") >= 50).sum() >= 30 else 2
    return RealScan(folder / "dwi", folder / "mask.nii.gz", parts, slices, snr)


def public_scan(data: Path, name: str, slices: slice = np.s_[:]) -> RealScan:
    """`axis`, or a folder of scans/."""
    if name == "axis":
        return RealScan(data / "dwi/axis", data / "dwi/axis_mean_b0_brain_mask.nii.gz", 2, slices)
    return scan_in(data / "scans" / name, slices)
