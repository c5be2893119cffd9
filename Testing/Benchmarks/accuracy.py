"""Scores `jdti denoise` against the best Gaussian, MP-PCA and ITK's patch filter, and times it.

It prints the tables of docs/accuracy.md. The rows on public scans need JDTI_TEST_DATA to name their folder.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import nibabel as nib
import numpy as np
import simulation as sim
from compare import SIZE, Command, seconds
from real_scans import RealScan, Score, public_scan, scan_in
from simulation import Array

Spacing = tuple[float, ...]


@dataclass
class Case:
    name: str
    truth: Array
    noisy: Array
    spacing: Spacing = (2, 2, 2)
    #: Its signals, b-values and directions, where the denoiser is given them.
    scan: tuple[Array, Array, Array] | None = None

    def and_with(self, scan: tuple[Array, Array, Array]) -> list["Case"]:
        return [self, replace(self, name="The same, with the scan", scan=scan)]


def save(path: str, field: Array, spacing: Spacing = (2, 2, 2)) -> None:
    """In FSL's layout."""
    nib.Nifti1Image(field.astype(np.float32), np.diag([-spacing[0], *spacing[1:], 1])).to_filename(path)


def scan_options(signals: Array, b_values: Array, directions: Array, spacing: Spacing) -> list[str]:
    """Writes a scan's files."""
    save("dwi.nii", signals, spacing)
    np.savetxt("dwi.bval", b_values[None])
    np.savetxt("dwi.bvec", directions.T)
    return ["--dwi", "dwi.nii", "--bval", "dwi.bval", "--bvec", "dwi.bvec"]


def load(path: str | Path) -> Array:
    return np.asarray(nib.Nifti1Image.from_filename(path).get_fdata())


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))


class Benchmark:
    """Each part prints one table. They all work in the current folder."""

    def __init__(self, programs: Path, data: Path | None, repeats: int = 5, scans: Sequence[Path] = ()) -> None:
        self.programs = programs
        self.jdti = programs / "jdti"
        self.data = data
        self.repeats = repeats
        self.scans = scans

    def denoise(self, noisy: Array, spacing: Spacing, *options: str) -> Array:
        save("in.nii", noisy, spacing)
        run(self.jdti, "denoise", "in.nii", "out.nii", *options, "--order", "upper", "--force", "--quiet")
        return load("out.nii")

    def phantom(self) -> Array:
        run(self.jdti, "phantom", "phantom.nii", "--snr", "0", "--force", "--quiet")
        run(self.jdti, "convert", "phantom.nii", "truth.nii", "--to", "fsl", "--force", "--quiet")
        return sim.cropped(load("truth.nii"))

    def head(self, name: str) -> Array:
        """The floored fit of a public scan."""
        return sim.cropped(sim.floored(load(f"{self.data}/fsl/{name}_tensor.nii.gz")))

    def standard_cases(self) -> Iterator[Case]:
        truths = {"`jdti phantom`": self.phantom(), "Tubes": sim.tubes(), "Tangle": sim.tangle((48, 48, 48), 1)}
        if self.data:
            truths["Head, `ortho`"] = sim.upsampled(self.head("ortho"), "centres")
            truths["Head, `axis`"] = sim.upsampled(self.head("axis"), "edges")
        for name, truth in truths.items():
            for snr in (20, 10):
                yield Case(f"{name}, SNR {snr}", truth, sim.scan(truth, snr, seed=600 + snr))

    def other_cases(self) -> Iterator[Case]:
        truth = sim.tangle((44, 44, 44), 2)
        ramp = np.geomspace(8, 32, len(truth))[:, None, None]
        yield Case("Tangle, SNR 5", truth, sim.scan(truth, 5, seed=1))
        yield Case("Tangle, SNR 50", truth, sim.scan(truth, 50, seed=2))
        yield Case("Tangle, 6 directions, 1 unweighted", truth, sim.scan(truth, 20, 3, directions=6, unweighted=1))
        yield Case("Tangle, 64 directions, 1 unweighted", truth, sim.scan(truth, 20, 4, directions=64, unweighted=1))
        yield Case("Tangle, SNR from 8 to 32 across the volume", truth, sim.scan(truth, ramp, seed=5))
        correlated = Case("Tangle, correlated noise", truth, sim.scan(truth, 20, 6, noise_width=0.5))
        yield from correlated.and_with(sim.acquire(truth, 20, 6, noise_width=0.5))
        thick = sim.tangle((64, 64, 20), 3, (1.5, 1.5, 4.5))
        yield Case("Tangle, voxels of 1.5x1.5x4.5 mm", thick, sim.scan(thick, 20, seed=7), (1.5, 1.5, 4.5))
        plane = sim.tangle((128, 128, 1), 4, (1, 1, 1))
        yield Case("Tangle, one slice", plane, sim.scan(plane, 20, seed=8))
        if self.data:
            run(self.jdti, "convert", self.data / "niral/ImageTest1.nrrd", "niral.nii", "--to", "fsl", "--quiet")
            truth = sim.upsampled(sim.cropped(sim.floored(load("niral.nii"))), "edges")
            yield Case("Another head, 6 mm, upsampled", truth, sim.scan(truth, 20, seed=15))
            head = self.head("ortho")
            yield from Case("Head, not upsampled", head, sim.scan(head, 20, seed=9)).and_with(sim.acquire(head, 20, 9))
            truth = sim.upsampled(head[:, :, 10:22], "edges")
            ramp = np.geomspace(8, 32, len(truth))[:, None, None]
            faded = sim.upsampled(head[:, :, 10:22], "edges", faded=True)
            yield Case("Head, its rim faded into the zeros", faded, sim.scan(faded, 20, seed=16))
            yield Case("Head, SNR 40", truth, sim.scan(truth, 40, seed=10))
            yield Case("Head, 12 directions, 1 unweighted", truth, sim.scan(truth, 20, 11, directions=12, unweighted=1))
            yield Case(
                "Head, bright fluid, SNR from 8 to 32", truth, sim.scan(truth, ramp * sim.bright_fluid(truth), 12)
            )
            correlated = Case("Head, correlated noise", truth, sim.scan(truth, 20, 13, noise_width=0.5))
            yield from correlated.and_with(sim.acquire(truth, 20, 13, noise_width=0.5))

    def score(self, cases: Iterator[Case]) -> None:
        """Where a cell has three figures, they are of the noisy fit, the best Gaussian and ours."""
        print_head("Truth", "Tensor", "FA", "Untouched: tensor, FA", "Direction", "MD bias")
        for case in cases:
            inside = sim.foreground(case.truth)
            truth, noisy = case.truth[inside], case.noisy[inside]
            options = scan_options(*case.scan, case.spacing) if case.scan else []
            ours = self.denoise(case.noisy, case.spacing, *options)[inside]
            measures = sim.tensor_error, sim.anisotropy_error, sim.direction_error
            rivals = list(map(sim.Gaussians(case.noisy, case.truth, case.spacing).best, measures))
            errors = [(measures[i], measures[i](rivals[i], truth)) for i in (0, 1)]
            ratios = [[f"{measure(each, truth) / error:.2f}" for measure, error in errors] for each in (ours, noisy)]
            print_row(
                case.name,
                *ratios[0],
                ", ".join(ratios[1]),
                ", ".join(f"{sim.direction_error(each, truth):.1f}°" for each in (noisy, rivals[2], ours)),
                ", ".join(f"{sim.diffusivity_bias(each, truth):+.1%}" for each in (noisy, rivals[0], ours)),
            )

    def standard(self) -> None:
        self.score(self.standard_cases())

    def other(self) -> None:
        self.score(self.other_cases())

    def real(self) -> None:
        """A cell has the errors in shape and in FA, over the untouched fit's."""
        methods = ["Tensors only", "With the scan", "Best Gaussian", "MP-PCA"]
        print_head("Scan", *methods, "FA bias: untouched", "tensors only", "with the scan")

        def show(name: str, scores: list[Score], *biases: str) -> None:
            print_row(name, *(f"{score.shape:.2f} / {score.anisotropy:.2f}" for score in scores), *biases)

        def row(name: str, scan: RealScan) -> list[Score]:
            results = [self.denoise_parts(scan, given) for given in (False, True)]
            scores = [*map(scan.score, results), scan.best_gaussian(), scan.score(self.mp_pca(scan))]
            show(name, scores, *(f"{score.bias:+.3f}" for score in (scan.score(scan.fits), *scores[:2])))
            return scores

        for folder in self.scans:
            row(folder.name, scan_in(folder))
        if self.data is None:
            return
        names = sorted(folder.name for folder in self.data.glob("scans/*"))
        if rows := [row(f"`{name}`", public_scan(self.data, name)) for name in names]:
            means = np.exp(np.log([[(score.shape, score.anisotropy) for score in each] for each in rows]).mean(axis=0))
            show("Geometric mean", [Score(shape, anisotropy, 0, 0) for shape, anisotropy in means], "", "", "")
        row("`axis`", public_scan(self.data, "axis"))
        for name in [*names, "axis"]:
            first = 18 if name == "axis" else 6
            row(f"`{name}`, two slices", public_scan(self.data, name, np.s_[first : first + 2]))

    def denoise_parts(self, scan: RealScan, given: bool) -> list[Array]:
        results = []
        for fit, part in zip(scan.fits, scan.parts, strict=True):
            spacing = tuple(scan.spacing)
            options = scan_options(scan.signals[..., part], scan.b_values[part], scan.directions[part], spacing)
            results.append(self.denoise(fit, spacing, *(options if given else ())))
        return results

    def mp_pca(self, scan: RealScan) -> list[Array]:
        """MRtrix denoises the signals, which are then fitted."""
        results = []
        for part in scan.parts:
            save("dwi.nii", scan.signals[..., part])
            flat = ["-extent", "5,5,1"] if scan.mask.shape[2] < 3 else []
            run("dwidenoise", "dwi.nii", "pca.nii", *flat, "-force", "-quiet")
            results.append(scan.fit(load("pca.nii"), part))
        return results

    def patches(self) -> None:
        """ITK's filter has no notion of background or of a floor, so it gets floored crops from inside the brain."""
        print_head("Crop of 16x16x16, SNR 20", "Filter", "Tensor", "FA", "Direction", "MD bias", "Time")
        truths = {"`jdti phantom`": self.phantom()}
        if self.data:
            truths["Head"] = sim.upsampled(self.head("ortho"), "edges")
        for name, whole in truths.items():
            truth = whole[tuple(slice(n // 2 - 8, n // 2 + 8) for n in whole.shape[:3])]
            self.compare_with_patches(name, truth, sim.floored(sim.scan(truth, 20, seed=14)))

    def compare_with_patches(self, name: str, field: Array, noisy: Array) -> None:
        truth = field.reshape(-1, 6)
        measures = sim.tensor_error, sim.anisotropy_error
        rivals = [measure(sim.Gaussians(noisy, field).best(measure), truth) for measure in measures]
        # Near 1, since ITK's filter has absolute tolerances.
        save("crop.nii", 1e3 * noisy)

        def attempt(label: str, command: Command) -> tuple[float, list[str]]:
            time = seconds(command)
            result = 1e-3 * load("out.nii").reshape(-1, 6)
            ratios = [measure(result, truth) / rival for measure, rival in zip(measures, rivals, strict=True)]
            others = f"{sim.direction_error(result, truth):.1f}°", f"{sim.diffusivity_bias(result, truth):+.1%}"
            return ratios[0], [name, label, *(f"{ratio:.2f}" for ratio in ratios), *others, f"{time:.2f} s"]

        print_row(*attempt("`jdti denoise`", [self.jdti, "denoise", "crop.nii", "out.nii", "--quiet"])[1])
        program = [self.programs / "PatchBenchmark", "crop.nii", "out.nii"]
        attempts = [
            attempt(f"ITK, {steps} steps, bandwidth x{factor}", [*program, str(steps), str(factor)])
            for steps in (4, 10, 20)
            for factor in (0.7, 1, 1.4)
        ]
        print_row(*min(attempts)[1])

    def speed(self) -> None:
        run(self.jdti, "phantom", "phantom.nii", "--size", ",".join(map(str, SIZE)), "--force", "--quiet")
        print_head("145x174x145 brain", "`jdti denoise`", "`mrfilter smooth`", "Ratio of times")
        for name in ("brain.nii", "brain.nii.gz"):
            run(self.jdti, "convert", "phantom.nii", name, "--to", "fsl", "--quiet")
            ours = [self.jdti, "denoise", name, f"out-{name}", "--quiet"]
            theirs = ["mrfilter", name, "smooth", f"out-{name}", "-stdev", "2", "-extent", "7", "-quiet"]
            pairs = [(seconds(ours), seconds(theirs)) for _ in range(self.repeats)]
            times = (f"{statistics.median(each):.2f} s" for each in zip(*pairs, strict=True))
            print_row(name, *times, f"{statistics.median(a / b for a, b in pairs):.2f}")


def main() -> None:
    parts = ["real", "standard", "other", "patches", "speed"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder that holds jdti and PatchBenchmark")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--repeats", type=int, default=5, help="of the timings against MRtrix")
    parser.add_argument(
        "--scans",
        nargs="+",
        type=Path,
        default=[],
        help="more folders of dwi.nii.gz, dwi.bval, dwi.bvec and mask.nii.gz",
    )
    arguments = parser.parse_args()
    data = os.environ.get("JDTI_TEST_DATA")
    if not data:
        print("JDTI_TEST_DATA is not set, so the rows on real scans are left out.")
    scans = [folder.resolve() for folder in arguments.scans]
    benchmark = Benchmark(
        arguments.programs.resolve(), Path(data).resolve() if data else None, arguments.repeats, scans
    )
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in arguments.only:
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
