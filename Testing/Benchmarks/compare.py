"""Times jdti beside MRtrix, Teem, ITK and memcpy, and prints the tables. Run it through run.sh."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import nibabel as nib
import numpy as np
from scipy import ndimage

Command = Sequence[str | Path]
SIZE = (145, 174, 145)


def seconds(*commands: Command) -> float:
    """Of some programs in turn, each writing a new file, with no earlier write still going to disk."""
    for output in Path().glob("out*"):
        output.unlink()
    os.sync()
    start = time.perf_counter()
    for command in commands:
        subprocess.run(command, check=True)
    return time.perf_counter() - start


def peak_megabytes(command: Command) -> float:
    # Measured directly, a child would start with this process's own peak on its account.
    done = subprocess.run(["time", "-f", "%M", *command], check=True, capture_output=True, text=True)
    return int(done.stderr.split()[-1]) / 1024


def make_inputs(scan: Path) -> list[float]:
    """Stretches real tensors, and writes them and a dense volume in each format. Returns the spacing."""
    image = nib.Nifti1Image.from_filename(scan)
    stored, shape = image.get_fdata(dtype=np.float32), np.array(image.shape[:3])
    brain = np.stack([ndimage.zoom(stored[..., c], SIZE / shape, order=1) for c in range(6)], axis=-1)
    affine = image.affine @ np.diag([*(shape - 1) / np.subtract(SIZE, 1), 1])
    spacing = [float(step) for step in np.linalg.norm(affine[:3, :3], axis=0)]
    inside = brain.any(axis=-1)
    dense = brain.copy()
    dense[~inside] = brain[inside][np.random.default_rng(0).integers(inside.sum(), size=(~inside).sum())]
    print(f"Brain: {inside.mean():.0%} foreground\n")

    for name, values in (("brain", brain), ("dense", dense)):
        nib.Nifti1Image(values, affine).to_filename(f"{name}.nii")
        subprocess.run(["gzip", "--keep", f"{name}.nii"], check=True)
        # Teem's tensor programs want a confidence before the six components.
        masked = np.concatenate([values.any(axis=-1, keepdims=True), values], axis=-1, dtype="<f4")
        header = (
            "NRRD0005\ntype: float\ndimension: 4\nspace: right-anterior-superior\n"
            f"sizes: 7 {' '.join(map(str, SIZE))}\n"
            f"space directions: none ({spacing[0]},0,0) (0,{spacing[1]},0) (0,0,{spacing[2]})\nspace origin: (0,0,0)\n"
            "kinds: 3D-masked-symmetric-matrix space space space\ncenterings: ??? cell cell cell\n"
            "endian: little\nencoding: raw\n\n"
        )
        Path(f"{name}.nrrd").write_bytes(header.encode() + masked.transpose(2, 1, 0, 3).tobytes())
    return spacing


def compare_programs(jdti: Path, scan: Path, repeats: int) -> None:
    # One voxel; a hair less, so that rounding cannot widen the kernel.
    sigma = ",".join(f"{0.9999 * step:.5f}" for step in make_inputs(scan))
    print("| Whole process | Volume | jdti | Peer | Peer's time | Ratio |\n|---|---|---|---|---|---|")

    def row(work: str, volume: str, ours: Command, peer: str, *theirs: Command) -> None:
        seconds(ours)
        pairs = [(seconds(ours), seconds(*theirs)) for _ in range(repeats)]
        our_time, their_time = (1e3 * statistics.median(times) for times in zip(*pairs, strict=True))
        ratio = statistics.median(b / a for a, b in pairs)
        print(f"| {work} | {volume} | {our_time:.0f} ms | {peer} | {their_time:.0f} ms | {ratio:.1f}x |", flush=True)

    def smooth(volume: str, extension: str) -> Command:
        return [jdti, "smooth", f"{volume}.{extension}", f"out.{extension}", "--sigma", sigma, "--quiet"]

    def mrfilter(volume: str, extension: str) -> Command:
        files = [f"{volume}.{extension}", "smooth", f"out-peer.{extension}"]
        return ["mrfilter", *files, "-stdev", sigma, "-extent", "7", "-quiet"]

    for volume in ("brain", "dense"):
        for extension in ("nii", "nii.gz"):
            row(f"smooth, .{extension}", volume, smooth(volume, extension), "`mrfilter`", mrfilter(volume, extension))
        row(
            "smooth, .nrrd",
            volume,
            smooth(volume, "nrrd"),
            "`tend log`, `unu resample`, `tend exp`",
            ["teem-tend", "log", "-i", f"{volume}.nrrd", "-o", "out-log.nrrd"],
            "teem-unu resample -i out-log.nrrd -s = x1 x1 x1 -k gauss:1,3 -o out-sum.nrrd".split(),  # noqa: SIM905
            ["teem-tend", "exp", "-i", "out-sum.nrrd", "-o", "out-peer.nrrd"],
        )
        row(
            "downsample, .nii",
            volume,
            [jdti, "downsample", f"{volume}.nii", "out.nii", "--factor", "2", "--quiet"],
            "`mrgrid`",
            ["mrgrid", f"{volume}.nii", "regrid", "out-peer.nii", "-scale", "0.5", "-interp", "linear", "-quiet"],
        )

    denoise: Command = [jdti, "denoise", "brain.nii.gz", "out.nii.gz", "--quiet"]
    row("denoise, .nii.gz", "brain", denoise, "`mrfilter`", mrfilter("brain", "nii.gz"))
    directions: Command = [jdti, "metrics", "brain.nii", "--v1", "out.nii", "--quiet"]
    row("V1, frame checked", "brain", directions, "jdti, frame given", [*directions, "--frame", "fsl"])
    row("smooth, .nrrd", "brain", smooth("brain", "nrrd"), "`cp`", ["cp", "brain.nrrd", "out-peer.nrrd"])
    one_thread = [*mrfilter("brain", "nii"), "-nthreads", "0"]
    row("smooth, .nii", "brain", smooth("brain", "nii"), "`mrfilter`, one thread", one_thread)

    print("\n| Smoothing the brain | jdti | `mrfilter` |\n|---|---|---|")
    for extension in ("nii", "nii.gz"):
        seconds()
        memory = [peak_megabytes(program("brain", extension)) for program in (smooth, mrfilter)]
        print(f"| Peak memory, .{extension} | {memory[0]:.0f} MB | {memory[1]:.0f} MB |")
    sizes = [Path(name).stat().st_size / 2**20 for name in ("out.nii.gz", "out-peer.nii.gz")]
    print(f"| Size of the .nii.gz | {sizes[0]:.1f} MB | {sizes[1]:.1f} MB |")


def compare_filters(benchmark: Path, repeats: int) -> None:
    options = [f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving=true"]
    done = subprocess.run([benchmark, "--benchmark_format=json", *options], check=True, capture_output=True)
    runs = defaultdict(list)
    for entry in json.loads(done.stdout)["benchmarks"]:
        if entry["run_type"] == "iteration":
            runs[entry["name"].split("/")[0]].append(entry)

    def median(name: str, field: str = "real_time") -> float:
        return float(statistics.median(entry[field] for entry in runs[name]))

    print(f"\n| In memory ({runs['touched'][0]['label']}) | Time | Beside | Its time | Ratio |\n|---|---|---|---|---|")
    for work, name, beside, other in (
        ("Smoothing, dense, new output, floor given", "new-output", "log-Euclidean ITK", "log-euclidean-itk"),
        ("The same, automatic floor", "default", "log-Euclidean ITK", "log-euclidean-itk"),
        ("Smoothing, dense, touched output, floor given", "touched", "memcpy", "memcpy"),
        ("The same, automatic floor", "touched-auto-floor", "memcpy", "memcpy"),
        ("The same, brain-like, floor given", "touched-brain", "memcpy", "memcpy"),
        ("Two threads", "touched-two-threads", "one thread", "touched-one-thread"),
        ("Sigma 4 voxels", "touched-sigma-4", "sigma 1", "touched"),
        ("At most AVX2", "touched-avx2", "SSE4", "touched-sse4"),
        ("Downsampling by 2, dense", "downsample", "memcpy", "memcpy"),
    ):
        ours, theirs = median(name), median(other)
        ratio = f"{theirs / ours:.1f}x faster" if ours < theirs else f"{ours / theirs:.1f}x slower"
        print(f"| {work} | {ours:.0f} ms | {beside} | {theirs:.1f} ms | {ratio} |")
    print(f"\nWorking memory of one thread, beyond input and output: {median('working-memory', 'megabytes'):.1f} MB")


def parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    parser.add_argument("programs", type=Path, help="the folder that holds jdti and FilterBenchmark")
    default = Path(os.environ.get("JDTI_TEST_DATA") or "build/data", "fsl/axis_tensor.nii.gz")
    parser.add_argument("--scan", type=Path, default=default, help="real tensors in FSL's layout, to stretch")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if not arguments.scan.exists():
        parser.error(f"{arguments.scan} is absent; run Testing/Data/fetch.py, or give --scan")
    arguments.programs, arguments.scan = arguments.programs.resolve(), arguments.scan.resolve()
    return arguments


def main() -> None:
    arguments = parse_arguments(argparse.ArgumentParser(description=__doc__))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare_programs(arguments.programs / "jdti", arguments.scan, arguments.repeats)
        compare_filters(arguments.programs / "FilterBenchmark", arguments.repeats)


if __name__ == "__main__":
    main()
