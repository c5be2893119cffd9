#!/usr/bin/env python3
"""Makes the whole scans of scans.tsv from their public repositories, and checks the hash of each one's values.

It needs git, dcm2niix and the tests' Python packages. A scan that is there and sound is not made again.
"""

import argparse
import csv
import gzip
import hashlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np
from scipy import ndimage

HERE = Path(__file__).resolve().parent
FIBERCUP = "exampleSite/static/data/fibercup/"


def digest(folder: Path) -> str:
    """Of the signals, the place and the table, rounded so that no converter's formatting matters."""
    scan = nib.load(folder / "dwi.nii.gz")
    b_values, directions = np.loadtxt(folder / "dwi.bval"), np.loadtxt(folder / "dwi.bvec")
    parts = scan.get_fdata(dtype=np.float32), scan.affine.round(2), b_values.round(), directions.round(3)
    return hashlib.sha256(b"".join((np.ascontiguousarray(part, "<f4") + 0).tobytes() for part in parts)).hexdigest()


def download(address: str, commit: str, prefixes: list[str], folder: Path) -> list[Path]:
    def git(*arguments: str, listed: bytes = b"") -> bytes:
        return subprocess.run(["git", "-C", folder, *arguments], check=True, capture_output=True, input=listed).stdout

    git("init")
    git("remote", "add", "origin", address)
    git("fetch", "--depth=1", "--filter=blob:none", "origin", commit)
    names = git("ls-tree", "-r", "-z", "--name-only", commit).decode().split("\0")
    wanted = [name for name in names if name.startswith(tuple(prefixes))]
    listed = "\0".join(wanted).encode()
    git("--literal-pathspecs", "checkout", commit, "--pathspec-from-file=-", "--pathspec-file-nul", listed=listed)
    return [folder / name for name in wanted]


def from_dicom(files: list[Path], folder: Path) -> None:
    with tempfile.TemporaryDirectory() as series:
        for file in files:
            contents = file.read_bytes()
            Path(series, file.name.removesuffix(".gz")).write_bytes(
                gzip.decompress(contents) if file.suffix == ".gz" else contents
            )
        subprocess.run(
            ["dcm2niix", "-z", "y", "-b", "n", "-f", "dwi", "-o", series, series], check=True, capture_output=True
        )
        for ending in ".nii.gz", ".bval", ".bvec":
            shutil.copy(Path(series, "dwi" + ending), folder)


def from_fibercup(files: list[Path], b_value: int, folder: Path) -> None:
    named = {file.name: file for file in files}
    shutil.copy(named[f"acq-1_b-{b_value}.nii.gz"], folder / "dwi.nii.gz")
    shutil.copy(named["wm.nii.gz"], folder / "mask.nii.gz")
    directions = np.loadtxt(named["grad64.txt"])[:, :3] * [-1, 1, 1]
    np.savetxt(folder / "dwi.bvec", directions.T, "%.6f")
    np.savetxt(folder / "dwi.bval", b_value * np.atleast_2d(directions.any(axis=1)), "%d")


def make_mask(folder: Path, is_cord: bool) -> None:
    """The largest bright part of the mean weighted image. A cord is looked for in the middle of each slice."""
    scan, b = nib.load(folder / "dwi.nii.gz"), np.loadtxt(folder / "dwi.bval")
    mean = ndimage.median_filter(scan.get_fdata()[..., b > 50].mean(axis=-1), (3, 3, 1 if is_cord else 3))
    # Air is not dark where the noise has a high floor.
    air, top = np.percentile(mean, [30, 98])
    bright = mean > air + 0.3 * (top - air)
    if is_cord:
        x, y = (np.abs(np.arange(length) - length / 2) < 12 for length in mean.shape[:2])
        middle = mean * np.outer(x, y)[..., None]
        bright = middle > 0.65 * middle.max(axis=(0, 1))
    parts = ndimage.label(ndimage.binary_opening(bright, np.ones((3, 3, 1))))[0]
    largest = parts == np.bincount(parts[parts > 0]).argmax()
    filled = ndimage.binary_fill_holes(largest, ndimage.generate_binary_structure(2, 1)[..., None])
    nib.Nifti1Image(np.uint8(filled), scan.affine).to_filename(folder / "mask.nii.gz")


def make(row: dict[str, str], source: str, folder: Path) -> None:
    owner, name = row["repository"].split("/")
    is_fibercup = row["name"].startswith("fibercup")
    prefixes = [row["path"], *([FIBERCUP + "dwi/grad64.txt", FIBERCUP + "masks/3x3x3/wm.nii.gz"] * is_fibercup)]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as clone:
        files = download(source.format(owner=owner, name=name), row["commit"], prefixes, Path(clone))
        if is_fibercup:
            from_fibercup(files, int(row["name"].removeprefix("fibercup")), folder)
        elif row["path"].startswith("In/"):
            from_dicom(files, folder)
        else:
            for ending in ".nii.gz", ".bval", ".bvec":
                shutil.copy(Path(clone, row["path"] + ending), folder / f"dwi{ending}")
    if digest(folder) != row["values_sha256"]:
        shutil.rmtree(folder)
        raise OSError("its values are not those of scans.tsv")
    if not is_fibercup:
        make_mask(folder, row["name"].startswith("cord"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    default = HERE.parents[1] / "build" / "data"
    parser.add_argument("folder", nargs="?", type=Path, default=default, help="default: build/data")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="make these scans alone")
    parser.add_argument("--source", default="https://github.com/{owner}/{name}", help="where the repositories are")
    options, failures = parser.parse_args(), 0
    with open(HERE / "scans.tsv", newline="") as manifest:
        rows = [
            row for row in csv.DictReader(manifest, delimiter="\t") if row["name"] in (options.only or [row["name"]])
        ]
    for row in rows:
        folder = options.folder / "whole" / row["name"]
        try:
            if not (folder / "mask.nii.gz").exists() or digest(folder) != row["values_sha256"]:
                make(row, options.source, folder)
            print(f"{row['name']} is in {folder}")
        except (OSError, subprocess.CalledProcessError) as error:
            said = (getattr(error, "stderr", None) or b"").decode().strip() or error
            print(f"cannot make {row['name']}: {said}", file=sys.stderr)
            failures += 1
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
