"""Times jdti resample and jdti mean beside MRtrix. Usage: resampling.py build/bin [--scan FILE]"""

import argparse
import os
import statistics
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np
import SimpleITK as sitk
from compare import SIZE, Command, make_inputs, peak_megabytes, seconds
from scipy import ndimage
from scipy.spatial.transform import Rotation

SUBJECTS = 50
FLIP = np.diag([-1.0, -1, 1])


def stretch(scan: Path, name: str) -> None:
    """Writes real tensors at the benchmark's size."""
    image = nib.Nifti1Image.from_filename(scan)
    values, shape = image.get_fdata(dtype=np.float32), np.array(image.shape[:3])
    stretched = np.stack([ndimage.zoom(values[..., c], SIZE / shape, order=1) for c in range(6)], axis=-1)
    nib.Nifti1Image(stretched, image.affine @ np.diag([*(shape - 1) / np.subtract(SIZE, 1), 1])).to_filename(name)


def make_transforms(source: str) -> None:
    """Writes one rigid motion and one smooth warp, each as ITK and as MRtrix take it."""
    affine = nib.Nifti1Image.from_filename(source).affine
    points = nib.affines.apply_affine(affine, np.moveaxis(np.indices(SIZE), 0, -1))
    centre = points.mean(axis=(0, 1, 2))
    rotation = Rotation.from_rotvec([6, -4, 10], degrees=True).as_matrix()
    offset = centre - rotation @ centre + [2.3, -1.4, 0.8]
    np.savetxt("rigid-peer.txt", nib.affines.from_matvec(rotation, offset))
    sitk.WriteTransform(sitk.AffineTransform((FLIP @ rotation @ FLIP).ravel(), FLIP @ offset), "rigid.mat")

    displacements = 3 * np.sin(points[..., [1, 2, 0]] / 15)
    nib.Nifti1Image((points + displacements).astype(np.float32), affine).to_filename("warp-peer.nii")
    field = nib.Nifti1Image((displacements @ FLIP)[..., None, :].astype(np.float32), affine)
    field.header.set_intent("vector")
    field.to_filename("warp.nii")


def row(work: str, ours: Command, theirs: Command, repeats: int) -> None:
    seconds()
    memory = [peak_megabytes(command) for command in (ours, theirs)]
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(repeats)]
    times = [statistics.median(column) for column in zip(*pairs, strict=True)]
    cells = [f"{time:.2f} s, {megabytes:.0f} MB" for time, megabytes in zip(times, memory, strict=True)]
    print(f"| {work} | {' | '.join(cells)} | {statistics.median(b / a for a, b in pairs):.1f}x |", flush=True)


def resampling_row(jdti: Path, source: str, kind: str, interpolation: str, repeats: int) -> None:
    ours, theirs = {
        "Rigid": ("rigid.mat", ["-linear", "rigid-peer.txt"]),
        "Warp": ("warp.nii", ["-warp", "warp-peer.nii"]),
    }[kind]
    our_options = ["--like", source, "--transform", ours, "--interpolation", interpolation, "--quiet"]
    their_options = [*theirs, "-template", source, "-interp", interpolation, "-reorient_fod", "no", "-quiet"]
    row(
        f"{kind}, {interpolation}, {source}",
        [jdti, "resample", source, f"out-{source}", *our_options],
        ["mrtransform", source, f"out-peer-{source}", *their_options],
        repeats,
    )


def compare(jdti: Path, scan: Path | None, repeats: int) -> None:
    make_inputs(jdti)
    print("| Whole process | jdti | MRtrix | Ratio of times |\n|---|---|---|---|")
    make_transforms("brain.nii")
    for source in ("brain.nii", "brain.nii.gz", "dense.nii"):
        resampling_row(jdti, source, "Rigid", "linear", repeats)
    source = "scan.nii" if scan else "brain.nii"
    if scan:
        stretch(scan, source)
        make_transforms(source)
    for interpolation in ("linear", "cubic"):
        resampling_row(jdti, source, "Warp", interpolation, repeats)
    # Each name is opened and read anew, so links to one file cost what separate files in the page cache would.
    for source in ("brain.nii", "dense.nii"):
        subjects = [f"{number}-{source}" for number in range(SUBJECTS)]
        for subject in subjects:
            os.link(source, subject)
        row(
            f"Mean of {SUBJECTS}, {source}",
            [jdti, "mean", *subjects, "-o", "out.nii", "--dispersion", "out-map.nii", "--quiet"],
            ["mrmath", *subjects, "mean", "out-peer.nii", "-quiet"],
            1,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder that holds jdti")
    parser.add_argument("--scan", type=Path, help="real tensors in 4D NIfTI, for the warps, in place of the phantom")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    jdti = arguments.programs.resolve() / "jdti"
    scan = arguments.scan and arguments.scan.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare(jdti, scan, arguments.repeats)


if __name__ == "__main__":
    main()
