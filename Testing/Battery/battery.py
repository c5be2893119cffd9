"""What must hold for any fit of any real scan. Each check takes a Subject."""

import json
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import nibabel as nib
import numpy as np
from tensor_files import NIFTI_CONVENTIONS, frame_to_ras, nifti_image, to_components, to_matrices, turned
from whole_scans import FITTERS, WholeScan

#: Each gives tensors. The grid of the last three differs from the input's.
FILTERS = {
    "smooth": ["smooth"],
    "denoise": ["denoise"],
    "convert": ["convert"],
    "downsample": ["downsample", "--factor", 2],
    "linear": ["resample", "--like", "turned.nii"],
    "cubic": ["resample", "--like", "turned.nii", "--interpolation", "cubic"],
}


@dataclass
class Subject:
    scan: WholeScan
    fitter: str
    program: Path
    cache: Path
    folder: Path

    @property
    def name(self):
        return self.scan.folder.name

    @property
    def layout(self):
        return FITTERS[self.fitter]

    @cached_property
    def affine(self):
        return nib.load(self.scan.mask).affine

    def fit(self, masked):
        return self.scan.fit(self.fitter, masked, self.cache)

    def run(self, *words, may_fail=False):
        """The report, with its topics; None for a refusal."""
        command = [self.program, *map(str, words), "--force", "--quiet", "--threads", "1", "--report", "r.json"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=600)
        if done.returncode == 1 and may_fail:
            return None
        assert done.returncode == 0, done.stderr
        report = json.loads((self.folder / "r.json").read_text())
        return report | {"topics": {warning["topic"] for warning in report["warnings"]}}

    def filter(self, name, source, *options, layout=None):
        """The result in RAS, and the report."""
        self.turned_grid  # noqa: B018
        command, *own = FILTERS[name]
        report = self.run(command, source, "out.nii", *own, *options)
        return self.read("out.nii", layout), report

    def read(self, path, layout=None, where=None):
        """Matrices in RAS; with `where`, only of those voxels."""
        image, (order, frame) = nib.load(self.folder / path), NIFTI_CONVENTIONS[layout or self.layout]
        assert image.shape[3:] == ((1, 6) if order == "lower" else (6,))
        stored = np.nan_to_num(image.dataobj, posinf=0, neginf=0).reshape(*image.shape[:3], 6)
        stored = stored if where is None else stored[where][:, None, None]
        matrices = to_matrices(stored @ _on_components(frame_to_ras(frame, image.affine), order), order)
        return matrices if where is None else matrices[:, 0, 0]

    def write_turned(self, name, source, turn):
        """The turn is in RAS."""
        image, (order, frame) = nib.load(source), NIFTI_CONVENTIONS[self.layout]
        axes = frame_to_ras(frame, image.affine)
        values = np.asarray(image.dataobj) @ np.float32(_on_components(axes.T @ turn @ axes, order))
        nib.Nifti1Image(values, image.affine, image.header).to_filename(self.folder / name)
        return name

    def write(self, name, world, affine, layout):
        nifti_image(world, affine, layout).to_filename(self.folder / name)
        return name

    @cached_property
    def turned_grid(self):
        """The scan's own, turned by 8 degrees about its middle."""
        shape, (sine, cosine) = self.scan.inside.shape, (np.sin(0.14), np.cos(0.14))
        middle = nib.affines.apply_affine(self.affine, np.array(shape) / 2)
        turn = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])
        affine = nib.affines.from_matvec(turn, middle - turn @ middle) @ self.affine
        nib.Nifti1Image(np.zeros(shape, np.uint8), affine).to_filename(self.folder / "turned.nii")
        return affine


def _on_components(turn, order):
    return to_components(turned(to_matrices(np.eye(6)[:, None, None], order), turn), order)[:, 0, 0]


def size(tensors):
    return np.linalg.norm(tensors, axis=(-2, -1))


def relative_difference(a, b):
    return size(a - b) / np.maximum(size(b), 1e-30)


def anisotropy(tensors):
    mean = np.trace(tensors, axis1=-2, axis2=-1)[..., None, None] / 3
    return np.sqrt(1.5) * size(tensors - mean * np.eye(3)) / np.maximum(size(tensors), 1e-30)


def degrees_between(a, b):
    """Of the principal directions."""
    first, second = (np.linalg.eigh(each)[1][..., 2] for each in (a, b))
    return np.degrees(np.arccos(np.abs((first * second).sum(-1)).clip(0, 1)))


def white_matter(tensors, inside):
    fa, norm = anisotropy(tensors), size(tensors)
    return inside & (fa > 0.4) & (fa < 0.95) & (np.abs(np.log(np.maximum(norm, 1e-30) / np.median(norm[inside]))) < 0.7)
