"""Fits the denoiser's constants to the whole brains that Testing/Data makes, and prints the manual's table.

Usage: tune.py BUILD_FOLDER DATA_FOLDER [ROUNDS]. It starts from jdtiTuning.h; with 0 rounds it only scores that.
"""

import sys
from collections.abc import Callable
from dataclasses import astuple
from functools import cache
from multiprocessing import Pool
from pathlib import Path

import nibabel as nib
import numpy as np
from real_scans import RealScan, scan_in
from scipy.optimize import minimize
from simulation import Array

sys.path.insert(0, str(Path(sys.argv[1]) / "python"))
from jdti import _core  # noqa: E402

SITES = {
    "Canon": ("canon12", "canon12_oblique"),
    "OpenNeuro": ("coarse13",),
    "Philips": ("philips16",),
    "Siemens": ("siemens20",),
    "UIH": ("uih16", "uih16_oblique"),
}
#: Each scan as it is, and with noise added.
CASES = [(site, name, snr) for site, names in SITES.items() for name in names for snr in (None, 20)]
SLICES = 12
#: In the logarithm of each constant.
NUDGE, LONGEST_STEP = 0.08, 0.3
ORIGIN = 0, 0, 0


@cache
def surveyed(
    name: str, snr: float | None
) -> tuple[RealScan, list[list[tuple[_core.Input, _core.NoiseSurvey, list[float]]]]]:
    """For tensors alone, and then with the scan if its parts leave residuals: each part's input, survey and limits."""
    folder = Path(sys.argv[2]) / "whole" / name
    middle = nib.Nifti1Image.from_filename(folder / "mask.nii.gz").shape[2] // 2
    scan = scan_in(folder, np.s_[middle - SLICES // 2 : middle + SLICES // 2], snr)
    modes = []
    for with_scan in [False, True][: 1 + (len(scan.parts[0]) >= 8)]:
        modes.append([])
        for fit, part in zip(scan.fits, scan.parts, strict=True):
            size, tensors, cohort = (
                fit.shape[:3],
                _core.Source(np.asfortranarray(fit, np.float32), ORIGIN, "upper"),
                _core.Cohort(),
            )
            cohort.add(
                name,
                _core.Tissue(_core.Sample(size, _core.Input(tensors, _core.Source(), (0, 0, np.inf))), "upper", False),
            )
            source, survey = _core.Input(tensors, _core.Source(), cohort.limits_for(None)), _core.NoiseSurvey(size)
            signals = _core.Source(scan.signals[..., part], ORIGIN, "upper") if with_scan else _core.Source()
            survey.add(source, ORIGIN, size, signals, (scan.b_values[part].tolist(), scan.directions[part].tolist()), 1)
            modes[-1].append((source, survey, cohort.limits_for(None)))
    return scan, modes


def scores(name: str, snr: float | None, trials: Array) -> Array:
    """For each trial and mode: the errors of shape and FA, the bias, the error in white matter, and the claim."""
    scan, modes = surveyed(name, snr)
    found = np.full((len(trials), 2, 5), np.nan)
    checked = {}
    for number, logarithms in enumerate(trials):
        tuning = dict(zip(_core.TUNING, np.exp(logarithms), strict=True))
        for with_scan, parts in enumerate(modes):
            results, claims = [], []
            for part, (source, survey, limits) in enumerate(parts):
                denoising = _core.Denoising(scan.mask.shape, scan.spacing.tolist(), 1, None).tuned(tuning)
                # The check's choice would jump between trials, so it is made again only for its own constant.
                key = with_scan, part, tuning["errorOverResiduals"] * with_scan
                if key not in checked:
                    checked[key] = denoising.learned(survey, limits, 1)
                results.append(np.empty(scan.fits[0].shape, np.float32, order="F"))
                checked[key].tuned(tuning).fill(source, _core.Target(results[-1], ORIGIN, "upper"), 1)
                claims.append(checked[key].error_left or np.nan)
            found[number, with_scan] = *astuple(scan.score(results)), np.mean(claims)
    return found


def cost(found: Array) -> float:
    """Of cases, modes and scores. A bias counts beyond 0.018; with noise added, where it is less sure, for less."""
    shape, anisotropy, bias, white, claim = np.moveaxis(found, -1, 0)
    errors = np.log(np.maximum(shape**2 * anisotropy * np.abs(white) ** 0.3, 1e-3))
    plain, noisy = np.s_[0::2], np.s_[1::2]
    excess = np.maximum(np.abs(bias[plain]) - 0.018, 0), 0.25 * np.maximum(np.abs(bias[noisy]) - 0.025, 0)
    harm = np.maximum(np.maximum(shape, anisotropy) - 0.985, 0)
    terms = errors[plain], 0.1 * errors[noisy], 2500 * np.square(excess), 300 * harm**2, 5 * (claim - shape) ** 2
    return float(sum(np.nanmean(term) for term in terms if not np.isnan(term).all()))


def step(found: Array, cases: Array, longest: float) -> Array:
    """The best within reach, by the slopes that the trials show."""
    centre, slopes = found[cases, 0], (found[cases, 1:] - found[cases, :1]) / NUDGE
    count = slopes.shape[1]

    def predicted(move: Array) -> float:
        return cost(centre + np.tensordot(move, slopes, (0, 1))) + 0.002 * float(move @ move) / longest**2

    return np.asarray(minimize(predicted, np.zeros(count), bounds=[(-longest, longest)] * count).x)


def cell(found: Array) -> str:
    shape, anisotropy, bias = found[:3]
    return "" if np.isnan(shape) else f"{shape:.2f}/{anisotropy:.2f} {bias:+.3f}"


def main(score_all: Callable[[Array], Array], rounds: int) -> None:
    fitted = np.log(list(_core.TUNING.values()))
    around = np.vstack([np.zeros(len(fitted)), NUDGE * np.eye(len(fitted))])
    sites = np.array([site for site, _, _ in CASES])
    for number in range(rounds):
        found = score_all(fitted + around)
        print(f"round {number}: cost {cost(found[:, 0]):.4f}", file=sys.stderr, flush=True)
        moves = np.array([step(found, sites != "", reach * LONGEST_STEP) for reach in (1, 0.5, 0.2)])
        costs = [cost(each) for each in score_all(fitted + moves).swapaxes(0, 1)]
        fitted = fitted + moves[np.argmin(costs)] * (min(costs) < cost(found[:, 0]))
    print(*(f"{name} = {value:.3g}" for name, value in zip(_core.TUNING, np.exp(fitted), strict=True)), sep=", ")

    found = score_all(fitted + around)
    held_out = score_all(np.array([fitted + step(found, sites != site, LONGEST_STEP / 2) for site in SITES]))
    print("\n| Scan | Tensors only | With the scan | Claimed | Site left out: tensors only | With the scan |")
    print("|---" * 6 + "|")
    for index, (site, name, snr) in enumerate(CASES):
        own, other = found[index, 0], held_out[index, list(SITES).index(site)]
        claim = "" if np.isnan(own[1, 4]) else f"{own[1, 4]:.2f}"
        cells = f"`{name}`" + ", noisier" * bool(snr), *map(cell, own), claim, *map(cell, other)
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    with Pool() as pool:
        main(
            lambda trials: np.array(pool.starmap(scores, [(name, snr, trials) for _, name, snr in CASES], 1)),
            int(sys.argv[3]) if len(sys.argv) > 3 else 8,
        )
