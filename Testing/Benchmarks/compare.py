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


def make_inputs(jdti: Path) -> float:
    """Writes the brain-like and the dense volume in each format, and returns their spacing."""
    subprocess.run([jdti, "phantom", "phantom.nii", "--size", ",".join(map(str, SIZE)), "--quiet"], check=True)
    phantom = nib.Nifti1Image.from_filename("phantom.nii")
    brain = phantom.get_fdata(dtype=np.float32).reshape(*SIZE, 6)
    inside = brain.any(axis=-1)
    dense = brain.copy()
    dense[~inside] = brain[inside][np.random.default_rng(0).integers(inside.sum(), size=(~inside).sum())]
    print(f"Brain-like volume: {inside.mean():.0%} foreground\n")

    for name, values in (("brain", brain), ("dense", dense)):
        nib.Nifti1Image(values.reshape(phantom.shape), phantom.affine, phantom.header).to_filename("source.nii")
        for extension in ("nii", "nii.gz"):
            subprocess.run([jdti, "convert", "source.nii", f"{name}.{extension}", "--to", "fsl", "--quiet"], check=True)
        # Teem's tensor programs want a confidence before the six components.
        upper = nib.Nifti1Image.from_filename(f"{name}.nii").get_fdata(dtype=np.float32)
        masked = np.concatenate([upper.any(axis=-1, keepdims=True), upper], axis=-1, dtype="<f4")
        spacing = float(phantom.header.get_zooms()[0])
        header = (
            "NRRD0005\ntype: float\ndimension: 4\nspace: right-anterior-superior\n"
            f"sizes: 7 {' '.join(map(str, SIZE))}\n"
            f"space directions: none ({spacing},0,0) (0,{spacing},0) (0,0,{spacing})\nspace origin: (0,0,0)\n"
            "kinds: 3D-masked-symmetric-matrix space space space\ncenterings: ??? cell cell cell\n"
            "endian: little\nencoding: raw\n\n"
        )
        Path(f"{name}.nrrd").write_bytes(header.encode() + masked.transpose(2, 1, 0, 3).tobytes())
    return spacing


def compare_programs(jdti: Path, repeats: int) -> None:
    sigma = make_inputs(jdti)
    print("| Whole process | Volume | jdti | Peer | Peer's time | Ratio |\n|---|---|---|---|---|---|")

    def row(work: str, volume: str, ours: Command, peer: str, *theirs: Command) -> None:
        seconds(ours)
        pairs = [(seconds(ours), seconds(*theirs)) for _ in range(repeats)]
        our_time, their_time = (1e3 * statistics.median(times) for times in zip(*pairs, strict=True))
        ratio = statistics.median(b / a for a, b in pairs)
        print(f"| {work} | {volume} | {our_time:.0f} ms | {peer} | {their_time:.0f} ms | {ratio:.1f}x |", flush=True)

    def smooth(volume: str, extension: str) -> Command:
        return [jdti, "smooth", f"{volume}.{extension}", f"out.{extension}", "--sigma", str(sigma), "--quiet"]

    def mrfilter(volume: str, extension: str) -> Command:
        files = [f"{volume}.{extension}", "smooth", f"out-peer.{extension}"]
        return ["mrfilter", *files, "-stdev", str(sigma), "-extent", "7", "-quiet"]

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

    row("smooth, .nrrd", "brain", smooth("brain", "nrrd"), "`cp`", ["cp", "brain.nrrd", "out-peer.nrrd"])
    one_thread = [*mrfilter("brain", "nii"), "-nthreads", "0"]
    row("smooth, .nii", "brain", smooth("brain", "nii"), "`mrfilter`, one thread", one_thread)

    print("\n| Smoothing the brain-like volume | jdti | `mrfilter` |\n|---|---|---|")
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder that holds jdti and FilterBenchmark")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    programs = arguments.programs.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare_programs(programs / "jdti", arguments.repeats)
        compare_filters(programs / "FilterBenchmark", arguments.repeats)


if __name__ == "__main__":
    main()
