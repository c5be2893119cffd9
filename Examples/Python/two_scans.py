"""From two diffusion-weighted scans to the FA of their mean, and a picture.

Usage: two_scans.py FIRST_DWI SECOND_DWI OUTPUT_FOLDER
Each scan has its .bval and .bvec beside it. It needs: pip install "jeffreys-dti[ants,dipy,plot]"
"""

import sys
from pathlib import Path

import ants
import jdti
import numpy as np
from dipy.core.gradients import gradient_table
from dipy.io import read_bvals_bvecs
from dipy.reconst.dti import TensorModel
from dipy.segment.mask import median_otsu


def fit_and_denoise(dwi: str, stem: Path) -> jdti.Image:
    scan = jdti.load(dwi)
    bval, bvec = (dwi.removesuffix(".gz").removesuffix(".nii") + ending for ending in (".bval", ".bvec"))
    bvals, bvecs = read_bvals_bvecs(bval, bvec)
    _, brain = median_otsu(scan.array[..., bvals < 50].mean(axis=-1), median_radius=2, numpass=1)
    fit = TensorModel(gradient_table(bvals, bvecs=bvecs)).fit(scan.array, mask=brain)

    # The tensors are in the frame of the b-vectors, and a .bvec file is in FSL's.
    tensors = jdti.Image(fit.quadratic_form.astype(np.float32), scan.affine, frame="fsl")
    jdti.save(tensors, f"{stem}_fit.nii.gz", to="fsl")
    denoised = jdti.denoise(tensors, dwi=scan, bval=bval, bvec=bvec)
    jdti.save(jdti.metrics(denoised, "fa"), f"{stem}_fa.nii.gz")
    return denoised


def main(first_dwi: str, second_dwi: str, output: str) -> None:
    folder = Path(output)
    folder.mkdir(parents=True, exist_ok=True)
    first, second = fit_and_denoise(first_dwi, folder / "first"), fit_and_denoise(second_dwi, folder / "second")

    fixed, moving = (ants.image_read(str(folder / f"{name}_fa.nii.gz")) for name in ("first", "second"))
    registration = ants.registration(fixed, moving, "SyN", outprefix=str(folder / "second_"))
    moved = jdti.resample(second, like=first, transforms=registration["fwdtransforms"], interpolation="cubic")

    mean = jdti.mean([first, moved])
    jdti.save(jdti.metrics(mean, "fa"), folder / "mean_fa.nii.gz")
    jdti.plot(folder / "first_fit.nii.gz", mean, titles=("One scan, as fitted", "The mean")).savefig(
        folder / "mean.png"
    )
    print(f"median divergence between the scans: {jdti.compare(first, moved)['median']:.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
