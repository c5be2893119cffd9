"""Times calls of the Python package beside the bare C++ kernels, and beside the same jobs in NumPy and SciPy.

Build the targets jdti, jdtiPython and PythonKernelBenchmark first.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np

SIZE = (145, 174, 145)


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def phantom(build: Path, folder: Path, size: tuple[int, ...]) -> Any:
    """Of shape (*size, 6), in C order and upper order."""
    program, made, converted = build / "bin" / "jdti", folder / "phantom.nii", folder / "upper.nii"
    subprocess.run([program, "phantom", made, "--size", ",".join(map(str, size)), "--quiet"], check=True)
    subprocess.run([program, "convert", made, converted, "--to", "fsl", "--quiet"], check=True)
    return np.ascontiguousarray(nib.Nifti1Image.from_filename(converted).get_fdata(dtype=np.float32))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--pairs", type=int, default=15)
    parser.add_argument("--threads", type=int, help="default: every core")
    options = parser.parse_args()
    sys.path[:0] = [str(options.build / "python"), str(Path(__file__).parents[1] / "Support")]
    import jdti
    import tensor_reference as reference
    from tensor_files import to_matrices

    with tempfile.TemporaryDirectory() as folder:
        six = phantom(options.build, Path(folder), SIZE)
        six.tofile(raw := Path(folder) / "tensors.raw")
        calls = {
            "smooth": partial(jdti.smooth, six, 1),
            "downsample": partial(jdti.downsample, six, 2),
            "denoise": partial(jdti.denoise, six),
            "mean": partial(jdti.mean, [six] * 4),
            "fa": partial(jdti.metrics, six, "fa"),
        }
        print(f"{six.any(axis=-1).mean():.0%} foreground\n\n| Job | Python, ms | C++, ms | Ratio |\n|---|---|---|---|")
        command = [options.build / "bin" / "PythonKernelBenchmark", raw, *map(str, SIZE[::-1])]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as kernel:
            assert kernel.stdin and kernel.stdout
            for job, call in calls.items():
                pairs = []
                for _ in range(options.pairs):
                    print(job, options.threads or 0, file=kernel.stdin, flush=True)
                    bare = float(kernel.stdout.readline())
                    pairs.append((seconds(partial(call, threads=options.threads)), bare))
                ours, bare = (1e3 * statistics.median(side) for side in zip(*pairs, strict=True))
                print(f"| {job} | {ours:.1f} | {bare:.1f} | {statistics.median(a / b for a, b in pairs):.2f} |")

    matrices = to_matrices(six)
    print("\n| Job | Input | NumPy and SciPy, s | jdti, ms | Ratio | On one thread | Largest difference |")
    print("|---|---|---|---|---|---|---|")
    for job, width in ("smooth", 1), ("downsample", 2):
        for name, array in ("(..., 6) float32", six), ("(..., 3, 3) float64", matrices.astype(float)):
            given = np.ascontiguousarray(matrices, array.dtype)
            start = time.perf_counter()
            expected = getattr(reference, job)(given, width)
            theirs = time.perf_counter() - start
            call = partial(getattr(jdti, job), np.ascontiguousarray(array), width)
            ours, alone = (
                statistics.median(seconds(partial(call, threads=threads)) for _ in range(5))
                for threads in (options.threads, 1)
            )
            error = reference.worst_error(to_matrices(call()) if array is six else call(), expected)
            ratios = f"{theirs / ours:.0f} | {theirs / alone:.0f}"
            print(f"| {job} | {name} | {theirs:.1f} | {1e3 * ours:.0f} | {ratios} | {error:.0e} |", flush=True)


if __name__ == "__main__":
    main()
