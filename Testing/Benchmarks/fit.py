"""Times jdti fit against dwi2tensor, as whole processes. Usage: fit.py JDTI DATA_FOLDER [REPEATS]"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nibabel as nib
import numpy as np


def seconds(folder: str, *command: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True)
    return time.perf_counter() - start


def main(jdti: Path, stem: Path, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for source, name, copies in (".nii.gz", "dwi", (2, 2, 2, 3)), ("_mean_b0_brain_mask.nii.gz", "mask", (2, 2, 2)):
            image = nib.Nifti1Image.from_filename(f"{stem}{source}")
            nib.Nifti1Image(np.tile(image.dataobj, copies), image.affine, image.header).to_filename(
                f"{folder}/{name}.nii"
            )
        for ending in "bval", "bvec":
            np.savetxt(f"{folder}/dwi.{ending}", np.tile(np.loadtxt(f"{stem}.{ending}", ndmin=2), 3), "%g")
        peer = (
            "dwi2tensor",
            "-quiet",
            "-force",
            "-fslgrad",
            "dwi.bvec",
            "dwi.bval",
            "-mask",
            "mask.nii",
            "dwi.nii",
            "peer.nii",
        )
        ours = jdti, "fit", "dwi.nii", "out.nii", "--mask", "mask.nii", "--force", "--quiet"
        runs = [[seconds(folder, *each) for each in (peer, ours, (*ours, "--denoise"))] for _ in range(repeats)]
    print("| Work | jdti | dwi2tensor | Times faster |\n|---|---|---|---|")
    for column, name in (1, "fit"), (2, "fit --denoise"):
        own, other = (statistics.median(run[each] for run in runs) for each in (column, 0))
        ratio = statistics.median(run[0] / run[column] for run in runs)
        print(f"| `{name}` | {own:.2f} s | {other:.2f} s | {ratio:.1f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]) / "dwi/axis", int(sys.argv[3]) if len(sys.argv) > 3 else 3)
