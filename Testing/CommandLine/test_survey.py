"""The defaults outside the clean, masked brain: air, negligible background, fluid, and the warnings."""

import json

import nibabel as nib
import numpy as np
import pytest
import tensor_reference as reference
from real_fits import fit_by_dipy, fit_by_mrtrix
from scipy import ndimage
from scipy.spatial.transform import Rotation

AFFINE = np.diag([-1.0, 1, 1, 1])
FIBRE = np.array([1.5e-3, 1e-4, -2e-4, 5e-4, 1e-4, 4e-4])
SPHERE = np.array([1.0, 0, 0, 1, 0, 1])


@pytest.fixture
def run(run_jdti, tmp_path):
    """Runs a command on arrays, quietly, and returns the output and the report."""

    def call(command, tensors, *options, mask=None, affine=AFFINE, mask_affine=None):
        nib.save(nib.Nifti1Image(np.float32(tensors), affine), tmp_path / "in.nii")
        if mask is not None:
            nib.save(nib.Nifti1Image(mask, affine if mask_affine is None else mask_affine), tmp_path / "mask.nii")
            options = (*options, "--mask", "mask.nii")
        done = run_jdti(
            command, "in.nii", "out.nii", *options, "--report", "r.json", "--force", "--quiet", cwd=tmp_path
        )
        report = json.loads((tmp_path / "r.json").read_text())
        assert done.stderr.splitlines() == [f"jdti: warning: {each['message']}" for each in report["warnings"]]
        # The affine is made up, so the anatomy may well contradict it.
        report["topics"] = [each["topic"] for each in report["warnings"] if each["topic"] != "frame"]
        return nib.load(tmp_path / "out.nii", mmap=False).get_fdata(dtype=np.float32), report

    return call


def anisotropy(tensors):
    values = np.linalg.eigvalsh(tensors[..., reference.FULL_FROM["upper"]].reshape(-1, 3, 3))
    return np.sqrt(1.5 * values.var(1) * 3 / (values**2).sum(1))


@pytest.fixture(scope="module", params=["lower", "diagonal"])
def fits(request, data, run_peer, tmp_path_factory):
    """The order; the fit of the whole scan, and of the stripped one; and the mask."""
    stem, folder = data / "dwi/axis", tmp_path_factory.mktemp("fits")
    scan = nib.load(f"{stem}.nii.gz")
    mask = nib.load(f"{stem}_mean_b0_brain_mask.nii.gz").get_fdata() > 0
    found = []
    for signal in scan.get_fdata(dtype=np.float32), scan.get_fdata(dtype=np.float32) * mask[..., None]:
        if request.param == "lower":
            found.append(fit_by_dipy(signal, stem))
        else:
            nib.save(nib.Nifti1Image(signal, scan.affine), folder / "scan.nii")
            found.append(fit_by_mrtrix(run_peer, folder / "scan.nii", stem, folder / "fit.nii").copy())
    return request.param, *found, mask.astype(np.uint8)


def test_a_real_scan_is_read_alike_however_it_was_fitted(run, fits):
    order, whole, stripped, mask = fits
    expected, masked = run("smooth", whole, mask=mask)
    assert masked["order"] == order and masked["topics"] == []
    plain = whole[..., reference.FULL_FROM[order]].reshape(*mask.shape, 3, 3)
    assert masked["floor"] == pytest.approx(reference.automatic_floor(plain, mask > 0), rel=0.1)

    result, report = run("smooth", stripped)
    assert report["order"] == order and report["topics"] == []
    np.testing.assert_allclose(result, expected, atol=2e-7)

    air = np.tile(whole[:8, :8], (12, 9, 1, 1))
    padded = np.concatenate([whole, air[: round(mask.sum() / 0.15 / 72 / 36) - 72]])
    for tensors in whole, padded:
        _, report = run("smooth", tensors)
        assert report["order"] == order and report["topics"] == ["noise"]
        assert report["floor"] == pytest.approx(masked["floor"], rel=0.25)


@pytest.mark.parametrize(
    "name",
    [
        "fsl/axis_tensor.nii.gz",
        "fsl/ortho_tensor.nii.gz",
        "ants/axis_DT.nii.gz",
        "niral/ImageTest1.nrrd",
        "muscle/DTI-tensor.nii.gz",
        "slicer-7/helix-DTI.nhdr",
        "slicer-9/helix-DTI.nhdr",
    ],
)
def test_sound_files_get_no_warning(run_jdti, data, tmp_path, name):
    for call in ["smooth"], ["denoise"], ["resample", "--spacing", 4], ["convert"]:
        assert run_jdti(*call, data / name, tmp_path / "out.nrrd", "--force", "--quiet").stderr == ""
    found = json.loads(run_jdti("info", data / name, "--json").stdout)
    assert found["auto_floor"] == pytest.approx(0.1 * found["median_mean_diffusivity"], rel=0.1)
    assert found["order"] == ("diagonal" if "muscle" in name else "lower" if "ants" in name else "upper")


def tube(share, tissue, fluid, noise):
    """A rod along z that takes a share of a tube of fluid."""
    x, y, _ = np.indices((48, 48, 16)) - 23.5
    radius = np.hypot(x, y)
    rod = radius < 23 * share**0.5
    tensors = np.where(rod[..., None], tissue, fluid * SPHERE) * (radius < 23)[..., None]
    size = tensors[..., [0, 3, 5]].mean(-1, keepdims=True)
    return tensors + noise * size * np.random.default_rng(0).normal(size=tensors.shape), radius < max(
        23 * share**0.5 - 2, 1
    )


FIXED = [7e-5, 0, 0, 7e-5, 0, 2.2e-4]


@pytest.mark.parametrize(
    "share, tissue, fluid",
    [
        (0.012, FIXED, 2e-3),
        (0.05, FIXED, 2e-3),
        (0.2, FIXED, 2e-3),
        (0.6, FIXED, 2e-3),
        (0.25, [2.5e-4, 0, 0, 2.5e-4, 0, 1.7e-3], 3e-3),
    ],
)
@pytest.mark.parametrize("noise", [0, 0.05])
def test_tissue_in_fluid_keeps_its_anisotropy(run, share, tissue, fluid, noise):
    tensors, core = tube(share, tissue, fluid, noise)
    for call in ["resample", "--spacing", 1], ["smooth", "--sigma", 0.6], ["denoise"]:
        result, report = run(call[0], tensors, *call[1:])
        assert report["topics"] == []
        assert anisotropy(result[core]).mean() == pytest.approx(anisotropy(np.array(tissue))[0], abs=0.02)


def test_tissue_too_scarce_to_set_the_floor_gets_a_warning_with_a_floor_that_works(run):
    tensors, core = tube(0.012, [1.2e-4, 0, 0, 1.2e-4, 0, 1.2e-4], 2e-3, 0.02)
    (warning,) = run("resample", tensors, "--spacing", 1)[1]["warnings"]
    floor = warning["message"].partition("--floor ")[2].partition(",")[0]
    result, report = run("resample", tensors, "--spacing", 1, "--floor", floor)
    assert report["topics"] == []
    np.testing.assert_allclose(result[core], tensors[core], atol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_what_lies_far_from_tissue_does_not_change_it_or_else_warns(run, seed):
    random = np.random.default_rng(seed)
    unit, axes = 10.0 ** random.integers(-9, 4), Rotation.random(random_state=seed).as_matrix()
    # Fibres of one direction alone can suit two orders.
    axes = np.repeat([axes, *Rotation.random(3, seed).as_matrix()], 4, axis=0)
    fibre = ((axes * [1.6, 0.5, 0.4]) @ axes.swapaxes(1, 2)).reshape(16, 1, 1, 9)[
        ..., [0, 1, 2, 4, 5, 8]
    ] * random.uniform(0.1, 1)
    alone = np.zeros((16, 16, random.integers(30, 300), 6))
    alone[:, :, :12] = fibre + random.normal(0, 0.1 * fibre[..., [0, 3, 5]].mean(), (16, 16, 12, 6))
    beside, far = alone.copy(), alone[:, :, 20:].shape
    if seed % 3 == 0:
        beside[:, :, 12:] = SPHERE * 10 ** random.uniform(-12, -4)
    else:
        beside[:, :, 20:] = random.normal(0, 0.4, far) if seed % 3 == 1 else random.normal(3 * SPHERE, 0.1, far)
    expected, before = run("smooth", unit * alone)
    result, after = run("smooth", unit * beside)
    assert after["order"] == "upper" and before["topics"] == []
    assert after["topics"] == (["noise"] if seed % 3 == 1 else [])
    assert 0.9 < after["floor"] / before["floor"] < 1.5
    assert np.abs(result - expected)[:, :, :16].max() <= (0 if seed % 3 == 0 else 0.5 * before["floor"]) + 1e-6 * unit


@pytest.mark.heavy
def test_the_ringing_of_splines_does_not_collapse_the_floor(run):
    tensors = np.zeros((40, 40, 40, 6))
    tensors[14:26, 14:26, 14:26] = FIBRE
    result, report = run("smooth", ndimage.shift(tensors, (0.3, 0.3, 0.3, 0)))
    assert report["order"] == "upper" and report["floor"] == pytest.approx(8e-5, rel=0.1)
    np.testing.assert_allclose(result[17:22, 20, 20, 0], FIBRE[0], rtol=0.05)
    assert not result[:6].any()


def test_a_thin_sheet_in_a_negligible_background_is_found(run):
    tensors = np.zeros((16, 16, 16, 6)) + 1e-9 * SPHERE
    tensors[:, :, 5] = FIBRE
    result, report = run("smooth", tensors)
    assert report["topics"] == []
    np.testing.assert_allclose(result, np.where(tensors[..., :1] > 1e-6, tensors, 0), rtol=1e-4)


def test_the_order_is_found_under_the_mask_and_info_describes_any_file(run, run_jdti, tmp_path):
    tensors = np.random.default_rng(0).normal(0, 3e-4, (24, 24, 12, 6))
    mask = np.zeros(tensors.shape[:3], np.uint8)
    mask[6:9, 6:9, 3] = 1
    tensors[mask > 0] = FIBRE
    assert run("smooth", tensors, mask=mask)[1]["order"] == "upper"
    done = run_jdti("info", tmp_path / "in.nii", "--json")
    found = json.loads(done.stdout)
    assert (found["order"], found["order_basis"], found["foreground"]) == (None, "unclear", 24 * 24 * 12)
    assert "warning" in done.stderr and "--order" in done.stderr


def test_a_small_mask_in_a_large_volume_gives_its_own_floor_whatever_the_slabs(run):
    tensors = np.zeros((128, 128, 64, 6), np.float32) + np.float32(3e-3 * SPHERE)
    mask = np.zeros(tensors.shape[:3], np.uint8)
    mask[62:64, 50:52, 26:28] = 1
    tensors[mask > 0] = FIBRE
    for options in [], ["--max-memory", 4, "--threads", 1]:
        assert run("downsample", tensors, "--factor", 8, *options, mask=mask)[1]["floor"] == pytest.approx(8e-5)


@pytest.mark.parametrize("call", [["smooth"], ["denoise"], ["convert"], ["resample", "--spacing", 2]])
def test_a_mask_that_misses_the_data_gets_a_warning(run, call):
    tensors, mask = np.zeros((8, 8, 8, 6)), np.zeros((8, 8, 8), np.uint8)
    tensors[:4], mask[5:] = FIBRE, 1
    result, report = run(call[0], tensors, *call[1:], mask=mask)
    assert not result.any() and report["topics"] == ["empty"] and "--mask" in report["warnings"][0]["message"]


CUBE = np.pad(np.ones((8, 8, 8), np.float32), 8)


@pytest.mark.parametrize(
    "mask, inside, topics",
    [
        (ndimage.shift(CUBE, 0.3), ndimage.shift(CUBE, 0.3) > 0.5, []),
        (CUBE * (np.arange(24, dtype=np.float32) - 9.0) ** 3, CUBE * (np.arange(24) != 9), []),
        (CUBE * 255, CUBE, []),
        (ndimage.gaussian_filter(CUBE, 1), ndimage.gaussian_filter(CUBE, 1), ["mask"]),
    ],
    ids=["ringing", "labels", "255", "probabilities"],
)
def test_masks_keep_their_meaning(run, tmp_path, mask, inside, topics):
    result, report = run("smooth", np.zeros((24, 24, 24, 6)) + FIBRE, "--mask-out", "m.nii", mask=mask)
    assert report["topics"] == topics
    np.testing.assert_array_equal(result[..., 0] > 0, inside != 0)
    written = nib.load(tmp_path / "m.nii")
    assert written.get_data_dtype() == np.uint8
    np.testing.assert_array_equal(written.dataobj, inside != 0)


@pytest.mark.parametrize("orientation", [[[0, -1], [1, 1], [2, 1]], [[2, 1], [0, -1], [1, -1]]])
def test_a_mask_may_have_its_axes_in_another_order(run, orientation):
    mask = np.uint8(np.random.default_rng(0).random((7, 8, 9)) < 0.5)
    other = nib.Nifti1Image(mask, AFFINE).as_reoriented(np.array(orientation))
    result, _ = run("smooth", np.zeros((7, 8, 9, 6)) + FIBRE, mask=np.array(other.dataobj), mask_affine=other.affine)
    np.testing.assert_array_equal(result[..., 0] > 0, mask)


@pytest.mark.parametrize(
    "affine, words",
    [
        (AFFINE + 3 * np.eye(4, k=3), "origin is 3 mm"),
        (np.diag([-2.0, 1, 1, 1]), "spacing 2x1x1"),
        (np.diag([-1e3, 1e3, 1e3, 1]), "unit"),
    ],
)
def test_a_refused_mask_says_what_differs(run_jdti, tmp_path, affine, words):
    nib.save(nib.Nifti1Image(np.zeros((8, 8, 8, 6)) + FIBRE, AFFINE), tmp_path / "in.nii")
    nib.save(nib.Nifti1Image(np.ones((8, 8, 8)), affine), tmp_path / "m.nii")
    assert words in run_jdti("smooth", "in.nii", "out.nii", "--mask", "m.nii", cwd=tmp_path, status=1).stderr


def test_an_axis_of_one_voxel_is_not_downsampled(run, tmp_path):
    _, report = run("downsample", np.zeros((8, 8, 1, 6)) + FIBRE, "--factor", 2, affine=np.diag([-2.0, 2, 8, 1]))
    np.testing.assert_array_equal(nib.load(tmp_path / "out.nii").affine[1:3], [[0, 4, 0, 1], [0, 0, 8, 0]])
    assert (report["command"], report["options"]["factor"], report["outputs"]) == ("downsample", "2", ["out.nii"])
    assert report["counts"] == {"raised": 0, "weightless": 0, "wild": 0, "non_finite": 0} and report["version"]


def test_covariances_have_nothing_negligible(run, tmp_path):
    covariances = np.zeros((8, 8, 8, 6)) + FIBRE
    covariances[:2] *= 1e-6
    nib.save(nib.Nifti1Image(np.zeros((8, 8, 8, 3)), AFFINE), tmp_path / "v.nii")
    result, report = run("smooth", covariances, "--sigma", 0, "--mean-in", "v.nii", "--mean-out", "w.nii")
    assert report["topics"] == []
    np.testing.assert_allclose(result[0, 0, 0], 8e-5 * SPHERE, atol=1e-9)
