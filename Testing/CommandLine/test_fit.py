"""jdti fit, against a plain fit in NumPy, MRtrix and DIPY."""

import json

import nibabel as nib
import nrrd
import numpy as np
import pytest
import simulation as sim
from real_scans import weighted_fit
from scipy.spatial.transform import Rotation
from tensor_files import (
    LPS,
    frame_to_ras,
    nifti_in_world,
    nrrd_in_world,
    oblique_affine,
    random_tensors,
    to_components,
    to_matrices,
    turned,
)
from whole_scans import BRAINS, CORDS, MIRRORED, SCANS, WholeScan

WORLD = random_tensors((19, 6, 5))
WORLD[1] = WORLD[0]
B = np.repeat([0.0, 1000, 2000], [2, 12, 12])
#: In RAS.
DIRECTIONS = np.r_[np.zeros((2, 3)), sim.spread_directions(24, np.random.default_rng(0))]
SIGNALS = np.float32(900 * np.exp(-B * np.einsum("ni,...ij,nj->...n", DIRECTIONS, WORLD, DIRECTIONS)))
AFFINE = oblique_affine()


@pytest.fixture
def fit(run_jdti, tmp_path, monkeypatch):
    """Saves a scan with FSL's table beside it, unless it is a name, and returns the tensors in RAS and the report."""
    monkeypatch.chdir(tmp_path)

    def run(scan=SIGNALS, *options, b=B, directions=DIRECTIONS, affine=AFFINE, status=0):
        if isinstance(scan, np.ndarray):
            nib.Nifti1Image(scan, affine).to_filename("dwi.nii.gz")
            np.savetxt("dwi.bval", np.atleast_2d(b))
            np.savetxt("dwi.bvec", (directions @ frame_to_ras("fsl", affine)).T)
            scan = "dwi.nii.gz"
        done = run_jdti("fit", scan, "t.nii", *options, "--force", "--report", "r.json", status=status)
        if status:
            assert done.stderr.count("\n") == 1
            return done.stderr
        report = json.loads((tmp_path / "r.json").read_text())
        return nifti_in_world("t.nii", "fsl"), report | {"topics": [each["topic"] for each in report["warnings"]]}

    return run


def assert_exact(found, expected=WORLD):
    np.testing.assert_allclose(found, expected, atol=2e-8)


@pytest.mark.parametrize("handedness", [1, -1])
def test_a_scan_without_noise_gives_its_tensors_in_every_layout(fit, run_jdti, handedness):
    found, report = fit(affine=oblique_affine(handedness))
    assert_exact(found)
    assert report["topics"] == [] and report["counts"] == {"fitted": 570, "incomplete": 0, "failed": 0}
    for layout in "mrtrix", "ants":
        run_jdti("fit", "dwi.nii.gz", f"{layout}.nii", "--to", layout)
        assert_exact(nifti_in_world(f"{layout}.nii", layout))
    run_jdti("fit", "dwi.nii.gz", "t.nrrd")
    assert_exact(nrrd_in_world("t.nrrd")[0])


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int16])
def test_it_is_the_weighted_fit(fit, dtype):
    noisy = np.abs(SIGNALS + np.random.default_rng(0).normal(0, 8, SIGNALS.shape)).clip(2).astype(dtype)
    design = np.c_[-sim.design(B, DIRECTIONS), np.ones(len(B))]
    expected = []
    for logarithms in np.log(noisy.reshape(-1, len(B)).astype(float)):
        weights, fits = np.ones(len(B)), []
        for _ in range(3):
            fits.append(np.linalg.lstsq(design * weights[:, None], logarithms * weights)[0])
            weights = np.exp(design @ fits[-1])
        expected.append((fits[1] + fits[2])[:6] / 2)
    found = to_components(fit(noisy)[0])
    np.testing.assert_allclose(found.reshape(-1, 6), expected, atol=1e-10 if dtype == np.float64 else 1e-8)
    assert np.median(np.abs(found.reshape(-1, 6) - weighted_fit(noisy.reshape(-1, len(B)), B, DIRECTIONS))) < 1e-6


def test_every_instruction_set_agrees(fit, run_jdti, instruction_set):
    fit()
    run_jdti("fit", "dwi.nii.gz", "other.nii", env=instruction_set)
    assert_exact(nifti_in_world("other.nii", "fsl"))


def test_mrtrix_tables_are_in_ras_and_a_mif_has_its_own(fit, run_peer):
    fit()
    run_peer("mrconvert", "dwi.nii.gz", "-fslgrad", "dwi.bvec", "dwi.bval", "own.mif", "-export_grad_mrtrix", "g.b")
    assert_exact(fit("dwi.nii.gz", "--grad", "g.b")[0])
    assert_exact(fit("own.mif")[0])
    run_peer("mrconvert", "own.mif", "-strides", "-3,4,2,1", "strided.mif")
    found = fit("strided.mif")[0]
    run_peer("mrconvert", "own.mif", "-strides", "-2,3,1,4", "twin.nii", "-export_grad_fsl", "twin.bvec", "twin.bval")
    assert_exact(found, fit("twin.nii")[0])


@pytest.mark.parametrize("form", ["gradients", "repeats", "matrices"])
@pytest.mark.parametrize("space", ["left-posterior-superior", "right-anterior-superior"])
def test_a_nrrd_has_its_table_in_its_measurement_frame(fit, run_jdti, form, space):
    to_ras, measurement = LPS if space[0] == "l" else np.eye(3), Rotation.from_rotvec([1, 2, 0.5]).as_matrix()
    gradients = DIRECTIONS @ to_ras @ measurement * np.sqrt(B / 500)[:, None]
    keys = {f"DWMRI_gradient_{n:04}": " ".join(map(str, g)) for n, g in enumerate(gradients)}
    if form == "repeats":
        keys = {key: value for key, value in keys.items() if key != "DWMRI_gradient_0001"} | {"DWMRI_NEX_0000": "2"}
    if form == "matrices":
        keys = {
            f"DWMRI_B-matrix_{n:04}": " ".join(map(str, np.outer(g, g)[np.triu_indices(3)]))
            for n, g in enumerate(gradients)
        }
    header = {
        "space": space,
        "space directions": np.r_[[[np.nan] * 3], (to_ras @ AFFINE[:3, :3]).T],
        "space origin": to_ras @ AFFINE[:3, 3],
        "kinds": ["list", "domain", "domain", "domain"],
        "measurement frame": measurement.T,
        "modality": "DWMRI",
        "DWMRI_b-value": "2000",
    }
    nrrd.write("dwi.nrrd", np.moveaxis(SIGNALS, 3, 0), header | keys)
    assert_exact(fit("dwi.nrrd", "--bval-out", "out.bval", "--bvec-out", "out.bvec")[0])
    np.testing.assert_allclose(np.loadtxt("out.bval"), B, atol=1e-6)
    assert_exact(fit("dwi.nrrd", "--bval", "out.bval", "--bvec", "out.bvec")[0])
    run_jdti("fit", "dwi.nrrd", "t.nrrd", "--denoise")
    assert not any(key.startswith("DWMRI") or key == "modality" for key in nrrd.read_header("t.nrrd"))
    keys.pop(sorted(keys)[-1])
    nrrd.write("dwi.nrrd", np.moveaxis(SIGNALS, 3, 0), header | keys)
    assert "volume 25" in fit("dwi.nrrd", status=1)


def test_flawed_samples_are_left_out_and_hopeless_voxels_counted(fit):
    signals, expected = SIGNALS.copy(), WORLD.copy()
    signals[..., 7], signals[3, :, :, 9], signals[4, :, :, 20], signals[5, :, :, 0] = np.nan, 0, -3, np.inf
    signals[0, 0, 0], signals[0, 0, 1, 5:], signals[0, 0, 2, 2:] = 0, 0, 1e-12
    expected[0, 0, :3] = 0
    found, report = fit(signals)
    assert_exact(found, expected)
    assert report["counts"] == {"fitted": 567, "incomplete": 567, "failed": 2}


def test_tables_as_scanners_write_them(fit):
    trace = np.concatenate([SIGNALS, SIGNALS[..., 2:14].mean(-1, keepdims=True)], -1)
    for mark in 0, 100:
        found, report = fit(trace, b=np.r_[B, 1000], directions=np.r_[DIRECTIONS, [[mark] * 3]])
        assert_exact(found)
        assert report["volumes"] == 26 and "isotropic" in " ".join(report["notes"])
    assert_exact(fit(b=np.maximum(B, 5))[0])
    short = DIRECTIONS * np.sqrt(B / 2000)[:, None]
    for b, is_scaled in (B, False), (np.full(26, 2000), True), (2000 * (B > 0), True):
        found, report = fit(b=b, directions=short)
        assert_exact(found)
        assert ("squared lengths" in " ".join(report["notes"])) == is_scaled
    assert_exact(fit(directions=1.7 * DIRECTIONS)[0])
    assert_exact(fit(b=B / 1000)[0] / 1000)


def test_shells_are_chosen_and_high_ones_noted(fit):
    bent = SIGNALS * np.float32(1 + 0.3 * (B > 1500))
    assert "--max-b 1000 fits" in " ".join(fit(bent)[1]["notes"])
    found, report = fit(bent, "--max-b", 990)
    assert_exact(found)
    assert report["volumes"] == 14 and "--max-b" not in " ".join(report["notes"])


def test_what_cannot_be_fitted_is_named(fit, tmp_path):
    assert "26 volumes, but its table has 25 b-values" in fit(b=B[1:], status=1)
    assert "6 directions" in fit(SIGNALS[..., :7], b=B[:7], directions=DIRECTIONS[:7], status=1)
    assert "two b-values" in fit(SIGNALS[..., 2:14], b=B[2:14] + np.arange(12), directions=DIRECTIONS[2:14], status=1)
    assert "up to that b-value" in fit(SIGNALS, "--max-b", 500, status=1)
    assert "go together" in fit(SIGNALS, "--bval", "dwi.bval", status=2)
    assert "x, y, z and b" in fit(SIGNALS, "--grad", "dwi.bvec", status=1)
    assert "would hold both" in fit(SIGNALS, "--bvec-out", "dwi.bvec", status=2)
    (tmp_path / "dwi.bvec").unlink()
    assert "give --bval and --bvec, or --grad" in fit("dwi.nii.gz", status=1)
    assert not (tmp_path / "t.nii").exists()


@pytest.mark.heavy
def test_denoising_at_once_and_any_threads_or_memory_change_no_byte(fit, run_jdti, tmp_path):
    signals, b, directions = sim.acquire(sim.tangle((40, 36, 60), seed=2), 15, seed=1)
    mask = np.uint8(np.indices(signals.shape[:3]).sum(0) > 20)
    nib.Nifti1Image(mask, AFFINE).to_filename("mask.nii")
    fit(np.float32(signals), "--mask", "mask.nii", b=b, directions=directions)
    run_jdti("denoise", "t.nii", "two.nii", "--dwi", "dwi.nii.gz", "--mask", "mask.nii")
    for options in [], ["--threads", 1, "--max-memory", 2]:
        for name, more in ("t.nii", []), ("two.nii", ["--denoise"]):
            run_jdti("fit", "dwi.nii.gz", "one.nii", "--mask", "mask.nii", "--force", *options, *more)
            assert (tmp_path / "one.nii").read_bytes() == (tmp_path / name).read_bytes()


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", SCANS if metafunc.config.option.battery else ("uih16_oblique", "cord_prisma"))


def test_a_real_scan_agrees_with_mrtrix_and_dipy_and_a_shuffled_table_is_noticed(fit, run_jdti, data, fits, name):
    scan = WholeScan.named(data, name)
    found, report = fit(str(scan.dwi))
    info = json.loads(run_jdti("info", "t.nii", "--json").stdout)
    assert info["non_finite"] == 0 and np.linalg.norm(found, axis=(3, 4)).max() < 0.012
    assert report["topics"] == ["frame"] * (name == MIRRORED) == fit(str(scan.dwi), "--mask", scan.mask)[1]["topics"]
    if name not in (*BRAINS, MIRRORED, *CORDS):
        return
    assert info["wild"] == 0
    for fitter, layout in ("mrtrix", "mrtrix"), ("dipy", "ants"):
        other = np.nan_to_num(nifti_in_world(scan.fit(fitter, True, fits), layout)[scan.inside])
        own_fa, fa = (
            np.nan_to_num(sim.fractional_anisotropy(to_components(each[:, None, None])[:, 0, 0]))
            for each in (found[scan.inside], other)
        )
        first, second = (np.linalg.eigh(each[fa > 0.4])[1][..., 2] for each in (found[scan.inside], other))
        assert np.median(np.degrees(np.arccos(np.abs((first * second).sum(-1)).clip(0, 1)))) < 1
        assert np.median(np.abs(own_fa - fa)[fa > 0.4]) < 0.01

    b, directions = np.loadtxt(scan.bval), np.loadtxt(scan.bvec)
    np.savetxt("rolled.bval", np.roll(b, 1)[None])
    np.savetxt("rolled.bvec", np.roll(directions, 1, axis=1))
    directions[:, b > 50] = np.random.default_rng(0).permutation(directions[:, b > 50], axis=1)
    np.savetxt("shuffled.bvec", directions)
    for bval, bvec in [("rolled.bval", "rolled.bvec"), (scan.bval, "shuffled.bvec")][: 2 if name in BRAINS else 1]:
        assert "table" in fit(str(scan.dwi), "--mask", scan.mask, "--bval", bval, "--bvec", bvec)[1]["topics"], bvec


def test_a_mirrored_table_is_mended_for_other_programs(fit, data):
    scan = WholeScan.named(data, MIRRORED)
    mended, report = fit(str(scan.dwi), "--frame", "auto", "--bvec-out", "mended.bvec")
    assert report["topics"] == []
    expected = np.loadtxt(scan.bvec) * [[-1], [1], [1]]
    assert min(np.abs(np.loadtxt("mended.bvec") - sign * expected).max() for sign in (1, -1)) < 1e-6
    again, report = fit(str(scan.dwi), "--bval", scan.bval, "--bvec", "mended.bvec")
    assert report["anatomy"]["verdict"] == "supported"
    np.testing.assert_allclose(again[scan.inside], mended[scan.inside], atol=1e-7)


def test_a_table_in_another_frame_is_named(fit):
    voxel = frame_to_ras("voxel", AFFINE)
    fit()
    np.savetxt("dwi.bvec", DIRECTIONS @ voxel)
    assert_exact(fit("dwi.nii.gz", "--frame", "voxel")[0])
    assert_exact(to_matrices(nib.load("t.nii").get_fdata()), turned(WORLD, frame_to_ras("fsl", AFFINE).T))
