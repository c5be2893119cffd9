"""Makes noisy normals, tissue maps and tensors, filters them with jdti, and prints the error against the truth.

Usage: python command_line.py JDTI FOLDER, with NumPy and NiBabel installed. The files stay in FOLDER.
"""

import argparse
import subprocess
from pathlib import Path

import nibabel as nib
import numpy as np
from numpy.typing import NDArray

Volume = NDArray[np.float64]
UPPER = np.triu_indices(3)
X, Y, _ = np.meshgrid(*[np.linspace(-1, 1, size) for size in (48, 48, 8)], indexing="ij")


class Workspace:
    """A folder of NIfTI files, and the program that filters them."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program.resolve()
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def save(self, name: str, volume: Volume) -> None:
        image = nib.Nifti1Image(volume.astype(np.float32), np.eye(4))  # type: ignore[no-untyped-call]
        image.to_filename(self.folder / name)

    def smooth(self, arguments: str) -> None:
        print("$ jdti smooth", arguments, flush=True)
        subprocess.run([self.program, "smooth", *arguments.split(), "--force", "--quiet"], cwd=self.folder, check=True)

    def compare(self, before: str, after: str, truth: Volume) -> None:
        errors = [
            np.std(nib.Nifti1Image.from_filename(self.folder / name).get_fdata() - truth) for name in (before, after)
        ]
        print(f"  error {errors[0]:.3g} -> {errors[1]:.3g}")


def vortex(space: Workspace, random: np.random.Generator) -> None:
    """A flow in which a fifth of the voxels are badly measured, and say so in their covariance."""
    truth = np.stack([-Y, X, 0 * X], axis=-1)
    deviation = np.where(random.random(X.shape) < 0.2, 1.0, 0.1)[..., None]
    space.save("velocity.nii", truth + deviation * random.normal(size=truth.shape))
    space.save("covariance.nii", deviation**2 * np.eye(3)[UPPER])
    space.smooth(
        "covariance.nii covariance_smooth.nii --mean-in velocity.nii --mean-out velocity_smooth.nii"
        " --order upper --floor 0 --sigma 1"
    )
    space.compare("velocity.nii", "velocity_smooth.nii", truth)


def tissue(space: Workspace, random: np.random.Generator) -> None:
    """Three classes in rings, as the shares of 20 draws, so that many are exactly zero."""
    truth = np.exp(-10 * (np.hypot(X, Y)[..., None] - np.array([0, 0.5, 1])) ** 2)
    truth /= truth.sum(axis=-1, keepdims=True)
    space.save("tissue.nii", random.multinomial(20, truth) / 20)
    space.smooth("tissue.nii tissue_smooth.nii --kind probability --sigma 1")
    space.compare("tissue.nii", "tissue_smooth.nii", truth)


def bundle(space: Workspace, random: np.random.Generator) -> None:
    """A bundle that bends, under the three means of tensors."""
    direction = np.stack([np.cos(X), np.sin(X), 0 * X], axis=-1)
    truth = 3e-4 * np.eye(3)[UPPER] + 1.4e-3 * direction[..., UPPER[0]] * direction[..., UPPER[1]]
    space.save("tensor.nii", truth + 5e-5 * random.normal(size=truth.shape))
    for center in ("jeffreys", "log-euclidean", "euclidean"):
        space.smooth(f"tensor.nii tensor_{center}.nii --order upper --center {center} --sigma 1")
        space.compare("tensor.nii", f"tensor_{center}.nii", truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jdti", type=Path, help="the program, such as build/bin/jdti")
    parser.add_argument("folder", type=Path, help="where the files go")
    arguments = parser.parse_args()
    space = Workspace(arguments.jdti, arguments.folder)
    for example in (vortex, tissue, bundle):
        example(space, np.random.default_rng(1))


if __name__ == "__main__":
    main()
