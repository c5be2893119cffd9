"""Runs the samples of the manual and the programs of Examples/Python, and checks what pip's build says."""

import re
import runpy
import subprocess
import sys

import jdti
import nibabel as nib
import numpy as np
import pytest
from dipy.core.gradients import gradient_table
from dipy.reconst.dti import TensorModel, fractional_anisotropy
from samples import assert_close, flawed_components
from tensor_files import nifti_image, oblique_affine, random_tensors, to_components

pytestmark = pytest.mark.filterwarnings("ignore:builtin type .* has no __module__")

AFFINE = oblique_affine()


@pytest.fixture
def run_example(root, tmp_path, monkeypatch):
    """In this process, since ITK and DIPY are slow to load."""

    def run(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(root / "Examples" / "Python" / name), run_name="__main__")

    return run


@pytest.fixture(scope="module")
def scan():
    """Two crossing bundles, and their noisy signal along 30 directions."""
    random = np.random.default_rng(0)
    truth = np.empty((14, 12, 10, 3, 3))
    truth[:7], truth[7:] = np.diag([1.7e-3, 3e-4, 3e-4]), [[6e-4, 3e-4, 0], [3e-4, 1e-3, 0], [0, 0, 5e-4]]
    bvecs = random.normal(size=(33, 3))
    bvecs /= np.linalg.norm(bvecs, axis=1, keepdims=True)
    bvals = np.repeat([0, 1000], [3, 30])
    signal = 100 * np.exp(-bvals * np.einsum("ni,...ij,nj->...n", bvecs, truth, bvecs))
    return truth, np.abs(signal + random.normal(0, 4, signal.shape)), gradient_table(bvals, bvecs=bvecs)


@pytest.mark.heavy
def test_the_manuals_samples(root, scan, tmp_path, monkeypatch):
    import zarr

    monkeypatch.chdir(tmp_path)
    random, world = np.random.default_rng(0), random_tensors()
    for name in "dti_tensor", "template":
        nifti_image(world, AFFINE, "fsl").to_filename(f"{name}.nii.gz")
    nib.Nifti1Image(np.uint8(random.random((9, 8, 7)) > 0.1), AFFINE).to_filename("brain_mask.nii.gz")
    warp = nib.Nifti1Image(np.full((9, 8, 7, 1, 3), 0.3), AFFINE)
    warp.header.set_intent("vector")
    warp.to_filename("warp.nii.gz")
    zarr.create_array("tensors.zarr", data=to_components(world), chunks=(4, 4, 4, 6))
    monkeypatch.setenv("NO_ET", "1")

    page = (root / "docs" / "python.md").read_text()
    samples = re.findall(r"^```python\n(.*?)^```", page + (root / "README.md").read_text(), re.MULTILINE | re.DOTALL)
    scope = {"signal": scan[1], "gradients": scan[2], "affine": AFFINE}
    for sample in samples:
        exec(sample, scope)
    assert nib.load("half.nii.gz").shape == (5, 4, 4, 6)
    assert jdti.load("smooth.mif").shape[:3] == scan[0].shape[:3]
    assert_close(zarr.open_array("quarter.zarr")[...], jdti.downsample(jdti.denoise(to_components(world)), 4))


def test_the_reference_pages_are_current(root, programs):
    reference = runpy.run_path(str(root / "Utilities" / "reference.py"))
    advice = "run Utilities/reference.py"
    assert (root / "docs" / "commands.md").read_text() == reference["commands"](programs / "jdti"), advice
    assert (root / "docs" / "python-reference.md").read_text() == reference["package"](), advice
    for name in jdti.__all__:
        assert getattr(jdti, name).__doc__


def test_a_dipy_fit_goes_through_and_back(run_example, scan, tmp_path):
    truth, signal, gradients = scan
    nib.Nifti1Image(signal, AFFINE).to_filename(tmp_path / "dwi.nii")
    nib.Nifti1Image(np.ones(signal.shape[:3]), AFFINE).to_filename(tmp_path / "mask.nii")
    np.savetxt(tmp_path / "dwi.bval", gradients.bvals[None])
    np.savetxt(tmp_path / "dwi.bvec", gradients.bvecs.T)
    run_example("dipy_fit.py", "dwi.nii", "dwi.bval", "dwi.bvec", "mask.nii", "fa.nii")

    fit, true_fa = TensorModel(gradients).fit(signal), fractional_anisotropy(np.linalg.eigvalsh(truth))
    assert np.abs(nib.load(tmp_path / "fa.nii").get_fdata() - true_fa).mean() < np.abs(fit.fa - true_fa).mean() / 2
    for tensors in fit.quadratic_form, fit.lower_triangular():
        assert_close(jdti.metrics(tensors, "fa", order="lower"), fit.fa, 1e-10)
        assert_close(jdti.smooth(tensors, 0, floor=0, order="lower"), tensors, 1e-9)


def test_a_dipy_fit_of_a_real_scan(run_example, data, tmp_path):
    names = "axis.nii.gz", "axis.bval", "axis.bvec", "axis_mean_b0_brain_mask.nii.gz"
    run_example("dipy_fit.py", *(data / "dwi" / name for name in names), "fa.nii")
    ours, fsl = nib.load(tmp_path / "fa.nii").get_fdata(), nib.load(data / "fsl" / "axis_FA.nii.gz").get_fdata()
    assert np.median(np.abs(ours - fsl)[fsl > 0]) < 0.05


@pytest.mark.heavy
def test_itk_pipeline(run_example, tmp_path):
    image = nifti_image(random_tensors(), AFFINE, "ants")
    image.to_filename(tmp_path / "in.nii")
    run_example("itk_pipeline.py", "in.nii", "out.nii", "fa.nii")
    expected = jdti.metrics(jdti.downsample(jdti.smooth(image, 2.5), 2), "fa")
    for actual in nib.load("fa.nii"), jdti.metrics(nib.load("out.nii"), "fa"):
        assert_close(actual.dataobj, expected.dataobj)
        np.testing.assert_allclose(actual.affine, expected.affine, atol=1e-4)


@pytest.mark.heavy
def test_zarr_to_zarr(root, tmp_path):
    import zarr

    six = flawed_components()
    zarr.create_array(tmp_path / "in.zarr", data=six, chunks=(8, 8, 8, 6))
    command = [sys.executable, root / "Examples" / "Python" / "zarr_to_zarr.py", "in.zarr", "out.zarr", "--factor", "3"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=600)
    np.testing.assert_array_equal(zarr.open_array(tmp_path / "out.zarr")[...], jdti.downsample(six, 3))


@pytest.mark.heavy
def test_missing_headers_are_named(root, tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Eigen3", "hwy", "CLI11")]
    hidden += [f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"]
    done = subprocess.run(["cmake", "-S", root, "-B", tmp_path, "-DSKBUILD=2", *hidden], capture_output=True, text=True)
    assert done.returncode != 0
    assert all(package in done.stderr for package in ("libeigen3-dev", "libhwy-dev", "libcli11-dev"))
