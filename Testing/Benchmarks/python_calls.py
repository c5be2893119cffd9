"""Times calls of the Python package beside the bare C++ kernels, and beside the same jobs in NumPy and SciPy.

Build the targets jdti, jdtiPython and PythonKernelBenchmark first.
"""

import argparse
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


def timed(call: Callable[[], Any]) -> tuple[Any, Any]:
    """The seconds by the clock and by the processor, and the result."""
    start = time.perf_counter(), time.process_time()
    result = call()
    return np.subtract((time.perf_counter(), time.process_time()), start), result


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
        print(f"{six.any(axis=-1).mean():.0%} foreground\n")
        print("| Job | Python, ms | Over C++, by the clock | In processor time |\n|---|---|---|---|")
        command = [options.build / "bin" / "PythonKernelBenchmark", raw, *map(str, SIZE[::-1])]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as kernel:
            assert kernel.stdin and kernel.stdout
            for job, call in calls.items():
                pairs = []
                for _ in range(options.pairs):
                    print(job, options.threads or 0, file=kernel.stdin, flush=True)
                    bare = np.array(kernel.stdout.readline().split(), float)
                    ours = timed(partial(call, threads=options.threads))[0]
                    pairs.append((ours[0], *ours / bare))
                seconds, clock, processor = np.median(pairs, axis=0)
                print(f"| {job} | {1e3 * seconds:.0f} | {clock:.2f} | {processor:.2f} |", flush=True)

    matrices = to_matrices(six)
    print("\n| Job | Input | NumPy and SciPy, s | jdti, ms |", end=" ")
    print("Ratio, by the clock | In processor time | Largest difference |")
    print("|---|---|---|---|---|---|---|")
    for job, width in ("smooth", 1), ("downsample", 2):
        for name, array in ("(..., 6) float32", six), ("(..., 3, 3) float64", matrices.astype(float)):
            array, given = np.ascontiguousarray(array), np.ascontiguousarray(matrices, array.dtype)
            theirs, expected = timed(partial(getattr(reference, job), given, width))
            call = partial(getattr(jdti, job), array, width, threads=options.threads)
            ours = np.median([timed(call)[0] for _ in range(5)], axis=0)
            error = reference.worst_error(to_matrices(call()) if array.ndim == 4 else call(), expected)
            ratios = " | ".join(f"{ratio:.0f}" for ratio in theirs / ours)
            print(f"| {job} | {name} | {theirs[0]:.1f} | {1e3 * ours[0]:.0f} | {ratios} | {error:.0e} |", flush=True)


if __name__ == "__main__":
    main()
