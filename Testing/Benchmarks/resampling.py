"""Times jdti resample through a warp, beside mrtransform. Usage: resampling.py build/bin [--scan FILE] [--all]"""

import argparse
import os
import statistics
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np
import SimpleITK as sitk
from compare import SIZE, Command, make_inputs, parse_arguments, peak_megabytes, seconds
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
SUBJECTS = 50
FLIP = np.diag([-1.0, -1, 1])


def save_field(name: str, displacements: Array, affine: Array) -> None:
    """From RAS, as ANTs writes it."""
    field = nib.Nifti1Image((displacements @ FLIP)[..., None, :].astype(np.float32), affine)
    field.header.set_intent("vector")
    field.to_filename(name)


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
    save_field("warp.nii", displacements, affine)


def rough_fields(shape: tuple[int, ...]) -> dict[str, Array]:
    """Displacements in voxels that are costly to anti-alias, or that scatter the voxels to be read."""
    voxels, size = np.moveaxis(np.indices(shape), 0, -1), np.array(shape)
    rng = np.random.default_rng(0)

    def folded(indices: Array) -> Array:
        """Back and forth across the middle half of the image, where the brain is."""
        return size / 4 + np.abs(indices % size - size / 2) - voxels

    fields = {f"Noise of {sigma} voxels": rng.normal(0, sigma, voxels.shape) for sigma in (0.5, 1, 2, 4)}
    # These stay just under the limits at which cubic and linear weights are given up.
    for factors in [(1.43, 1.43, 1.43), (1, 1, 2.9), (2.5, 2.5, 2.5), (1, 3.95, 3.95), (1, 1, 15)]:
        fields[f"Folded stretch by {factors}"] = folded(voxels * factors)
    for width in (4, 8):
        jumps = (rng.random((*size // width + 1, 3)) * size)[tuple(np.indices(shape) // width)]
        fields[f"Shuffled blocks of {width}, stretched"] = folded(voxels * 1.43 + jumps)
    fields["Scatter"] = folded(rng.random(voxels.shape) * size)
    # Central differences do not see these jumps.
    jumps = (rng.random((2, 2, 2, 3)) * size)[tuple(np.indices(shape) % 2)]
    fields["Eight stretches, interleaved"] = folded(voxels * 1.43 + jumps)
    return fields


def row(work: str, ours: Command, theirs: Command, repeats: int) -> None:
    seconds()
    memory = [peak_megabytes(command) for command in (ours, theirs)]
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(repeats)]
    times = [statistics.median(column) for column in zip(*pairs, strict=True)]
    cells = [f"{time:.2f} s, {megabytes:.0f} MB" for time, megabytes in zip(times, memory, strict=True)]
    print(f"| {work} | {' | '.join(cells)} | {statistics.median(b / a for a, b in pairs):.1f}x |", flush=True)


def resample(jdti: Path, source: str, transform: str, interpolation: str) -> Command:
    options = ["--like", source, "--transform", transform, "--interpolation", interpolation, "--quiet"]
    return [jdti, "resample", source, f"out-{source}", *options]


def mrtransform(source: str, transform: list[str], interpolation: str) -> Command:
    options = [*transform, "-template", source, "-interp", interpolation, "-reorient_fod", "no", "-quiet"]
    return ["mrtransform", source, f"out-peer-{source}", *options]


def compare_warps(jdti: Path, repeats: int) -> None:
    print("| Whole process | jdti | MRtrix | Ratio of times |\n|---|---|---|---|")
    for interpolation in ("linear", "cubic"):
        ours = resample(jdti, "brain.nii", "warp.nii", interpolation)
        row(
            f"Warp, {interpolation}", ours, mrtransform("brain.nii", ["-warp", "warp-peer.nii"], interpolation), repeats
        )


def compare_rough_fields(jdti: Path) -> None:
    print("\n| Time beside the smooth warp's | Linear | Cubic |\n|---|---|---|")
    affine = nib.Nifti1Image.from_filename("brain.nii").affine
    for name, steps in rough_fields(SIZE).items():
        save_field("rough.nii", steps @ affine[:3, :3].T, affine)
        ratios = [
            seconds(resample(jdti, "brain.nii", "rough.nii,relative", interpolation))
            / seconds(resample(jdti, "brain.nii", "warp.nii", interpolation))
            for interpolation in ("linear", "cubic")
        ]
        print(f"| {name} | {ratios[0]:.1f}x | {ratios[1]:.1f}x |", flush=True)


def compare_rigid_and_mean(jdti: Path, repeats: int) -> None:
    print()
    print("| Whole process | jdti | MRtrix | Ratio of times |\n|---|---|---|---|")
    for source in ("brain.nii", "brain.nii.gz", "dense.nii"):
        theirs = mrtransform(source, ["-linear", "rigid-peer.txt"], "linear")
        row(f"Rigid, {source}", resample(jdti, source, "rigid.mat", "linear"), theirs, repeats)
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
    parser.add_argument("--all", action="store_true", help="also time rough fields, rigid motions and jdti mean")
    arguments = parse_arguments(parser)
    jdti = arguments.programs / "jdti"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_inputs(arguments.scan)
        make_transforms("brain.nii")
        compare_warps(jdti, arguments.repeats)
        if arguments.all:
            compare_rough_fields(jdti)
            compare_rigid_and_mean(jdti, arguments.repeats)


if __name__ == "__main__":
    main()
