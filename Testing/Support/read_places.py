"""Shows where jdti resample reads each voxel, by resampling tensors that encode their own place."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
import world_tensors as world
from world_tensors import FLIP, Array

SHAPE = (30, 28, 26)
TARGET_SHAPE = (9, 8, 7)
SCALE = 500


def save_scalars(path: Path, shape: tuple[int, ...], affine: Array) -> Path:
    nib.Nifti1Image(np.zeros(shape, np.uint8), affine).to_filename(path)
    return path


def save_vectors(path: Path, vectors: Array, affine: Array, intent: int = 0, **fields: Any) -> Path:
    image = nib.Nifti1Image(vectors.astype(np.float32), affine)
    for name, value in {"intent_code": intent, **fields}.items():
        image.header[name] = value
    image.to_filename(path)
    return path


def save_places(stem: Path, shape: tuple[int, ...], affine: Array) -> Path:
    places = world.voxel_centres(shape, affine)
    return world.save(stem, np.exp(places / SCALE)[..., None] * np.eye(3), affine, "mrtrix", np.float64)


def load_places(path: Path) -> Array:
    """In RAS; NaN for background."""
    diagonal = nib.Nifti1Image.from_filename(path).get_fdata()[..., :3]
    return np.asarray(SCALE * np.log(np.where(diagonal > 0, diagonal, np.nan)))


@dataclass
class Pair:
    """A moving image and a reference, on oblique grids."""

    run_jdti: Callable[..., Any]
    folder: Path
    affine: Array
    target: Array

    def __post_init__(self) -> None:
        self.moving = save_places(self.folder / "places", SHAPE, self.affine)
        self.reference = save_scalars(self.folder / "reference.nii", TARGET_SHAPE, self.target)
        self.points = world.voxel_centres(TARGET_SHAPE, self.target)
        self.stderr = ""

    def resample(self, source: Path, transforms: tuple[Any, ...], *options: Any, status: int = 0) -> Path:
        chain = [word for transform in transforms for word in ("--transform", transform)]
        output = self.folder / "out.nii"
        output.unlink(missing_ok=True)
        layout = ["--order", "diagonal", "--frame", "ras", "--floor", 0, "--quiet"]
        grid = [] if "--like" in options or "--spacing" in options else ["--like", self.reference]
        self.stderr = self.run_jdti("resample", source, output, *grid, *layout, *chain, *options, status=status).stderr
        assert output.exists() == (status == 0)
        return output

    def places(self, *transforms: Any, options: tuple[Any, ...] = ()) -> Array:
        return load_places(self.resample(self.moving, transforms, "--reorient", "none", *options))

    def refusal(self, *transforms: Any, options: tuple[Any, ...] = ()) -> str:
        self.resample(self.moving, transforms, *options, status=1)
        assert self.stderr.count("\n") == 1
        return self.stderr

    def check(self, expected: Array, *transforms: Any) -> None:
        """That the right places are read, and that a fibre turns as under the same map in ITK's form."""
        assert np.abs(self.places(*transforms) - expected).max() < 0.01
        assert not self.stderr
        fibre = np.broadcast_to(world.random_tensors((1,), seed=3), (*SHAPE, 3, 3))
        source = world.save(self.folder / "fibre", fibre, self.affine, "mrtrix")
        displacements = ((expected - self.points) @ FLIP)[..., None, :]
        twin = f"{save_vectors(self.folder / 'twin.nii', displacements, self.target, 1007)},relative"
        turned = [world.load(self.resample(source, chain), "mrtrix") for chain in (transforms, (twin,))]
        # Differences on the grid are only near a spline's derivative, and less so at the border.
        assert np.abs(turned[0] - turned[1])[1:-1, 1:-1, 1:-1].max() < 5e-3 * fibre.max()
