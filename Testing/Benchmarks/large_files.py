"""Smooths a volume of the usual size, one of ten times that and one of over 4 GiB; prints time and peak memory.

Usage: python large_files.py build/bin/jdti [--folder DIR]. It needs GNU time, and 14 GB of disk in the folder.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np

USUAL = (145, 174, 145)
TENFOLD = (290, 174, 725)
HUGE = (580, 696, 450)


def write_tiled(tile: np.ndarray, size: tuple[int, int, int], path: Path) -> None:
    """Repeats a brain, so that every size has the same share of foreground. It holds one slice at a time."""
    header = nib.Nifti1Header()
    header.set_data_shape((*size, 6))
    header.set_sform(np.diag([2.0, 2, 2, 1]), 1)
    header["vox_offset"] = 352
    with path.open("wb") as file:
        file.write(header.binaryblock + bytes(4))
        for component in range(6):
            for z in range(size[2]):
                plane = tile[:, :, z % USUAL[2], component]
                file.write(np.tile(plane, (size[0] // USUAL[0], size[1] // USUAL[1])).tobytes("F"))


def run(*command: str | Path) -> tuple[float, float, float]:
    """Wall and processor seconds, and peak megabytes."""
    os.sync()
    done = subprocess.run(
        ["time", "-f", "%e %U %S %M", *command, "--quiet"], check=True, capture_output=True, text=True
    )
    wall, user, system, kilobytes = map(float, done.stderr.split()[-4:])
    return wall, user + system, kilobytes / 1024


def check_far_slice(output: Path, tile_output: Path) -> None:
    """A slice that lies past 4 GiB must hold what the same brain gave on its own."""
    last = 412
    images = [nib.Nifti1Image.from_filename(path) for path in (output, tile_output)]
    actual, expected = images[0].dataobj[: USUAL[0], : USUAL[1], last, 5], images[1].dataobj[:, :, last % USUAL[2], 5]
    assert expected.any()
    np.testing.assert_allclose(actual, expected, rtol=1e-4)


def main(jdti: Path, folder: Path, repeats: int) -> None:
    run(jdti, "phantom", folder / "phantom.nii", "--size", ",".join(map(str, USUAL)))
    run(jdti, "convert", folder / "phantom.nii", folder / "tile.nii", "--to", "fsl")
    tile = nib.Nifti1Image.from_filename(folder / "tile.nii").get_fdata(dtype=np.float32)
    print("| Voxels | File | Option | Wall, ns a voxel | Processor, ns a voxel | Peak memory |")
    print("|---|---|---|---|---|---|")

    def row(size: tuple[int, int, int], ending: str, *options: str) -> None:
        runs = []
        for _ in range(1 if size == HUGE else repeats):
            (folder / f"out{ending}").unlink(missing_ok=True)
            runs.append(run(jdti, "smooth", folder / f"in{ending}", folder / f"out{ending}", *options))
        wall, processor, memory = map(statistics.median, zip(*runs, strict=True))
        voxels = np.prod(size)
        print(
            f"| {'x'.join(map(str, size))} | {voxels * 24 / 2**30:.2f} GiB, {ending} | {' '.join(options)} "
            f"| {1e9 * wall / voxels:.0f} | {1e9 * processor / voxels:.0f} | {memory:.0f} MB |",
            flush=True,
        )

    for size in USUAL, TENFOLD, HUGE:
        write_tiled(tile, size, folder / "in.nii")
        row(size, ".nii")
        if size == USUAL:
            (folder / "out.nii").rename(folder / "tile-out.nii")
    row(HUGE, ".nii", "--max-memory", "400")
    check_far_slice(folder / "out.nii", folder / "tile-out.nii")
    (folder / "out.nii").unlink()
    run(jdti, "convert", folder / "in.nii", folder / "in.nii.gz")
    (folder / "in.nii").unlink()
    row(HUGE, ".nii.gz", "--max-memory", "400")
    check_far_slice(folder / "out.nii.gz", folder / "tile-out.nii")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jdti", type=Path)
    parser.add_argument("--folder", default="/var/tmp")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.folder) as scratch:
        main(arguments.jdti.resolve(), Path(scratch), arguments.repeats)
