"""Times `jdti view --screenshot` on a full slice beside a single glyph, with software rendering.

Usage: screenshot.py [PROGRAM_FOLDER]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nibabel as nib
import numpy as np

SHAPE = (145, 174, 145)
REPEATS = 5


def write_random_tensors(path: Path, shape: tuple[int, int, int]) -> None:
    factors = np.random.default_rng(1).normal(size=(*shape[:2], 1, 3, 5))
    rows, columns = np.triu_indices(3)
    tensors = 2e-4 * (factors @ factors.swapaxes(-1, -2))[..., rows, columns]
    nib.save(nib.Nifti1Image(np.tile(tensors.astype(np.float32), (1, 1, shape[2], 1)), np.eye(4)), path)


def seconds(jdti: Path, volume: Path, options: list[str]) -> float:
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = [str(jdti), "view", str(volume), "--screenshot", str(volume.with_suffix(".png")), "--force", "--quiet"]
    start = time.perf_counter()
    subprocess.run([*command, *options], check=True, env={**environment, "LIBGL_ALWAYS_SOFTWARE": "1"})
    return time.perf_counter() - start


def main() -> None:
    jdti = Path(sys.argv[1] if len(sys.argv) > 1 else "build/bin") / "jdti"
    with tempfile.TemporaryDirectory() as folder:
        single, brain, dense = (Path(folder) / f"{name}.nii" for name in ("single", "brain", "dense"))
        write_random_tensors(single, (1, 1, 1))
        write_random_tensors(dense, SHAPE)
        subprocess.run([str(jdti), "phantom", str(brain), "--size", ",".join(map(str, SHAPE)), "--quiet"], check=True)
        cases = {"One glyph": (single, ["--order", "upper"]), "Phantom": (brain, []), "Every voxel filled": (dense, [])}
        # The first round fills the caches of files and shaders.
        rounds = [[seconds(jdti, volume, options) for volume, options in cases.values()] for _ in range(1 + REPEATS)][
            1:
        ]
    print("| Slice | Seconds | Over one glyph |\n|---|---|---|")
    for i, name in enumerate(cases):
        ratio = statistics.median(times[i] / times[0] for times in rounds)
        print(f"| {name} | {statistics.median(times[i] for times in rounds):.2f} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
