"""The example that goes the whole way, against the same steps on the command line."""

import subprocess
import sys

import nibabel as nib
import numpy as np
import pytest

pytestmark = pytest.mark.heavy


def test_two_real_scans_give_the_fa_of_the_commands(root, data, tmp_path):
    def jdti(*arguments):
        subprocess.run([sys.executable, "-m", "jdti", *map(str, arguments)], cwd=tmp_path, check=True)

    if not (data / "scans").is_dir():
        pytest.skip("scans/ is absent; it is converted from public DICOM files, and so cannot be fetched")
    stems = {"first": data / "scans/ortho20/dwi", "second": data / "dwi/axis"}
    example = [sys.executable, root / "Examples/Python/two_scans.py", *(f"{stem}.nii.gz" for stem in stems.values())]
    subprocess.run([*example, tmp_path], cwd=tmp_path, check=True, timeout=1200)

    for name, stem in stems.items():
        scan = "--dwi", f"{stem}.nii.gz", "--bval", f"{stem}.bval", "--bvec", f"{stem}.bvec"
        jdti("denoise", f"{name}_fit.nii.gz", f"{name}.nii", *scan)
    transforms = "-t", "second_1Warp.nii.gz", "-t", "second_0GenericAffine.mat"
    jdti("resample", "second.nii", "moved.nii", "--like", "first.nii", *transforms, "--interpolation", "cubic")
    jdti("mean", "first.nii", "moved.nii", "-o", "mean.nii")
    jdti("metrics", "mean.nii", "--fa", "fa.nii")

    ours, theirs = (nib.load(tmp_path / name).get_fdata() for name in ("mean_fa.nii.gz", "fa.nii"))
    assert np.abs(ours - theirs).max() < 1e-4
    assert (theirs > 0.4).sum() > 2000
    assert (tmp_path / "mean.png").stat().st_size > 50_000
