"""The noise model of `jdti denoise`: from tensors and from the scan, in simulation and on real scans."""

import json

import denoising_reference as reference
import nibabel as nib
import numpy as np
import pytest
import simulation as sim
from accuracy import Benchmark
from real_brains import scan_folder
from real_fits import fit_by_dipy, fit_by_mrtrix
from real_scans import public_scan, scan_in, shape_of, weighted_fit
from scipy.spatial.transform import Rotation
from whole_scans import WholeScan

AFFINE = np.diag([-2.0, 2, 2, 1])
TRUTH = sim.tangle((26, 24, 22), seed=5)
SCAN = sim.acquire(TRUTH, 20, seed=1, noise_width=0.6)
FIT = sim.fit(*SCAN)
OPTIONS = "--dwi", "dwi.nii", "--bval", "bval", "--bvec", "bvec"


@pytest.fixture
def save_scan(tmp_path):
    def save(signals, b_values, directions, affine=AFFINE):
        nib.Nifti1Image(np.float32(signals), affine).to_filename(tmp_path / "dwi.nii")
        np.savetxt(tmp_path / "bval", b_values[None], "%g")
        np.savetxt(tmp_path / "bvec", directions.T, "%.8f")
        return OPTIONS

    return save


@pytest.fixture
def denoise(run_jdti, tmp_path):
    """Returns the output and the report."""

    def run(field, *options, affine=AFFINE, dtype=np.float32):
        nib.Nifti1Image(field.astype(dtype), affine).to_filename(tmp_path / "in.nii")
        run_jdti("denoise", "in.nii", "out.nii", "--force", "--report", "r.json", *options, cwd=tmp_path)
        report = json.loads((tmp_path / "r.json").read_text())
        report["topics"] = [each["topic"] for each in report["warnings"]]
        return nib.load(tmp_path / "out.nii", mmap=False).get_fdata(), report

    return run


def grey_matter(truth):
    return (sim.fractional_anisotropy(truth) < 0.2) & (sim.mean_diffusivity(truth) < 1e-3)


@pytest.mark.parametrize("width, strength, detail", [(0, 1, (0, 0.1)), (0.44, 2, (0.2, 0.9)), (0.7, 0.7, (1, 1))])
def test_it_follows_its_equations(denoise, width, strength, detail):
    fit = sim.scan(TRUTH[:20, :18, :16], 8, seed=3, noise_width=width)
    fit[:3, :5] = fit[9, 9] = 0
    fit[12, 4, 4] = [2e-3, 0, 0, 4e-4, 0, -3e-4]
    result, found = denoise(fit, "--strength", strength, affine=np.diag([-1.5, 2, 3, 1]), dtype=np.float64)
    assert detail[0] <= found["noise_detail"] <= detail[1]
    model = [found[name] for name in ("floor", "noise", "noise_detail", "noise_finest_share")]
    expected = reference.denoised(sim.matrices(fit), (1.5, 2, 3), *model, strength)
    np.testing.assert_allclose(sim.matrices(result), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("width, expected", [(0, [0.0807, 0.4726, 0.2815]), (0.6, [0.0823, 0.831, 0.902])])
def test_simulated_scans_keep_their_stored_figures(denoise, width, expected):
    """The level, and the errors in the tensor and in FA over the untouched fit's."""
    fit = sim.scan(TRUTH, 20, seed=1, noise_width=width)
    result, found = denoise(fit)
    errors = [error(result, TRUTH) / error(fit, TRUTH) for error in (sim.tensor_error, sim.anisotropy_error)]
    assert [found["noise"], *errors] == pytest.approx(expected, rel=0.005)


#: Shape and FA over the untouched fit's errors: from tensors alone, and with the scan.
BASELINE = {
    "axis": [0.95, 0.949, 0.91, 0.96],
    "biobank12": [0.607, 0.541, 0.634, 0.573],
    "ortho20": [0.977, 0.973, 0.974, 0.975],
    "philips32": [0.784, 0.673, 0.759, 0.645],
    "sag2x20": [0.953, 0.949, 0.948, 0.92],
}


@pytest.mark.heavy
@pytest.mark.parametrize("name", BASELINE)
def test_real_scans_keep_their_stored_scores(programs, data, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    if name != "axis":
        scan_folder(data, name)
    scan = public_scan(data, name)
    scores = [scan.score(Benchmark(programs, data).denoise_parts(scan, given)) for given in (False, True)]
    found = [ratio for score in scores for ratio in (score.shape, score.anisotropy)]
    assert found == pytest.approx(BASELINE[name], abs=0.004) and max(found) < 1
    assert abs(scores[0].bias) < 0.03 and abs(scores[1].bias) < 0.02


@pytest.mark.parametrize("name", ["axis", "ortho"])
def test_failed_fits_are_mended(denoise, data, name):
    fit = nib.load(data / f"fsl/{name}_tensor.nii.gz").get_fdata()
    failed = sim.foreground(fit) & (np.linalg.eigvalsh(sim.matrices(fit))[..., 0] <= 0)
    mended = denoise(fit)[0][failed]
    assert len(mended) > 500 and np.linalg.eigvalsh(sim.matrices(mended)).min() > 0
    assert sim.fractional_anisotropy(mended).mean() < 0.33


@pytest.mark.parametrize("fitter", ["dipy", "mrtrix"])
def test_the_level_is_the_tissues_however_a_real_scan_was_fitted(denoise, data, run_peer, tmp_path, fitter):
    stem = data / "dwi/axis"
    scan, mask = nib.load(f"{stem}.nii.gz"), f"{stem}_mean_b0_brain_mask.nii.gz"
    signals, inside = scan.get_fdata(dtype=np.float32), nib.load(mask).get_fdata() > 0
    table = "--dwi", "dwi.nii", "--bval", f"{stem}.bval", "--bvec", f"{stem}.bvec"

    def fitted(values):
        if fitter == "dipy":
            return fit_by_dipy(values, stem), values
        nib.Nifti1Image(values, scan.affine).to_filename(tmp_path / "scan.nii")
        return fit_by_mrtrix(run_peer, tmp_path / "scan.nii", stem, tmp_path / "fit.nii").copy(), values

    def padded(values):
        air = np.tile(values[:8, :8], (12, 9, 1, 1))
        return np.concatenate([values, air[: round(inside.sum() / 0.15 / 72 / 36) - 72]])

    def levels(fit, values, *options):
        nib.Nifti1Image(values, scan.affine).to_filename(tmp_path / "dwi.nii")
        reports = [denoise(fit, *options, *given, affine=scan.affine)[1] for given in ((), table)]
        assert [report["noise_source"] for report in reports] == ["auto", "from the scan"]
        return [report["noise"] for report in reports]

    whole, stripped = fitted(signals), fitted(signals * inside[..., None])
    expected = levels(*whole, "--mask", mask)
    for case in whole, stripped, (*stripped, "--mask", mask), map(padded, whole):
        assert levels(*case) == pytest.approx(expected, rel=0.15)


def test_the_scan_gives_the_true_level_and_correlation(denoise, save_scan):
    errors, grey = shape_of(FIT - TRUTH), grey_matter(TRUTH)
    pairs = grey[1:] & grey[:-1]
    correlation = (errors[1:] * errors[:-1])[pairs].mean() / (errors[grey] ** 2).mean()
    level = np.sqrt((errors[grey] ** 2).sum(axis=-1).mean() / 5) / sim.mean_diffusivity(TRUTH[grey]).mean()
    _, found = denoise(FIT, *save_scan(*SCAN))
    assert found["noise_source"] == "from the scan" and found["topics"] == []
    assert found["noise"] == pytest.approx(level, rel=0.12)
    assert found["noise_correlation"] == pytest.approx([correlation] * 3, abs=0.06)
    assert denoise(FIT, *OPTIONS, "--noise", 0.2)[1]["noise"] == 0.2


def test_the_frame_and_unit_of_the_gradients_and_the_order_of_volumes_do_not_matter(denoise, save_scan):
    signals, b_values, directions = SCAN
    expected = denoise(FIT, *save_scan(*SCAN))[1]["noise"]
    order = np.random.default_rng(0).permutation(len(b_values))
    turned = -Rotation.random(random_state=1).apply(directions)
    found = denoise(FIT, *save_scan(37 * signals[..., order], b_values[order] / 1000, turned[order]))[1]["noise"]
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("shells", [(1000, 2000), (1000, 2000, 3000), (300, 700, 2500), (3000,)])
def test_the_misfit_of_a_tensor_does_not_pass_for_noise(denoise, save_scan, shells):
    """Two crossing fibres and free water, at an SNR so high that the misfit is many times the noise."""
    random = np.random.default_rng(0)
    directions = np.concatenate([np.zeros((4, 3)), *(sim.spread_directions(30, random) for _ in shells)])
    b_values = np.repeat([0.0, *shells], [4] + [30] * len(shells))
    parts = [sim.cylinders(np.array(axis), 1.7e-3, 2e-4) for axis in ([1.0, 0, 0], [0.3, 1, 0])]
    parts.append(sim.cylinders(np.ones(3), 3e-3, 3e-3))
    clean = 1e4 * np.exp(-sim.design(b_values, directions) @ np.transpose(parts)) @ [0.45, 0.45, 0.1]
    signals = clean + random.normal(0, 100, (12, 12, 12, len(clean)))
    fit = weighted_fit(signals.reshape(-1, len(clean)), b_values, directions)
    level = np.sqrt(shape_of(fit).var(axis=0).sum() / 5) / sim.mean_diffusivity(fit).mean()
    _, found = denoise(fit.reshape(12, 12, 12, 6), *save_scan(signals, b_values, directions))
    assert found["noise_source"] == "from the scan" and 0.65 < found["noise"] / level < 1.2


@pytest.mark.heavy
def test_tables_are_read_as_users_have_them(denoise, save_scan, tmp_path):
    expected = denoise(FIT, *save_scan(*SCAN))[0]
    tables = {name: [line.split() for line in (tmp_path / name).read_text().splitlines()] for name in ("bval", "bvec")}
    for columns, separator, end, encoding in [
        (True, " ", "\n", "ascii"),
        (True, ", ", "\r\n", "utf-8-sig"),
        (False, ",", "\r\n\r\n", "ascii"),
        (False, "\t", "\t\r\n", "utf-16"),
        (True, ";", "\r", "ascii"),
    ]:
        for name, rows in tables.items():
            lines = ["# exported", *map(separator.join, zip(*rows, strict=True) if columns else rows)]
            text = end.join(lines).replace("-", "\N{MINUS SIGN}" if encoding == "utf-8-sig" else "-")
            (tmp_path / name).write_bytes(text.encode(encoding))
        np.testing.assert_array_equal(denoise(FIT, *OPTIONS)[0], expected)


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda s, b, g: (s[1:], b, g), "25x24x22"),
        (lambda s, b, g: (s, b, g, np.diag([-2.0, 2, 3, 1])), "another grid"),
        (lambda s, b, g: (s, b[1:], g), "33 volumes, but its table has 32 b-values and 33 directions"),
        (lambda s, b, g: (s, b, g[1:]), "33 b-values and 32 directions"),
        (lambda s, b, g: (s, b, g[:, :2]), "neither three rows"),
        (lambda s, b, g: (s, -b, g), "volume 4 is negative"),
        (lambda s, b, g: (s[..., 2:9], b[2:9], g[2:9]), "too few volumes"),
        (lambda s, b, g: (s[..., 2:8], b[2:8], g[2:8]), "too few volumes"),
        (lambda s, b, g: (s[..., 0], b[:1], g[:1]), "too few volumes"),
        (lambda s, b, g: (s[..., 3:], b[3:], g[3:]), "two b-values"),
        (lambda s, b, g: (s, b, g * [1, 1, 0]), "6 directions"),
    ],
)
def test_a_scan_that_cannot_serve_gets_one_line_and_no_output(run_jdti, save_scan, tmp_path, change, words):
    nib.Nifti1Image(FIT, AFFINE).to_filename(tmp_path / "in.nii")
    error = run_jdti("denoise", "in.nii", "out.nii", *save_scan(*change(*SCAN)), "--quiet", cwd=tmp_path, status=1)
    assert words in error.stderr and error.stderr.count("\n") == 1 and not (tmp_path / "out.nii").exists()


def test_a_bad_table_or_half_a_scan_is_refused(run_jdti, save_scan, tmp_path):
    nib.Nifti1Image(FIT, AFFINE).to_filename(tmp_path / "in.nii")
    call = "denoise", "in.nii", "out.nii", *save_scan(*SCAN)
    assert "go together" in run_jdti(*call[:-2], cwd=tmp_path, status=2).stderr
    for text, words in [("0,5 0,25 0,1", "decimal commas"), ("0 0 0\n1 x 0", "line 2"), ("", "no numbers")]:
        (tmp_path / "bvec").write_text(text)
        assert words in run_jdti(*call, cwd=tmp_path, status=1).stderr


@pytest.mark.parametrize("signals", [sim.acquire(TRUTH, 5, seed=1)[0], 0 * SCAN[0]], ids=["noisier", "empty"])
def test_a_scan_that_is_not_the_fitted_one_is_set_aside_with_a_warning(denoise, save_scan, signals):
    result, found = denoise(FIT, *save_scan(signals, *SCAN[1:]))
    assert found["topics"] == ["scan"] and found["noise_source"] == "auto"
    np.testing.assert_array_equal(result, denoise(FIT)[0])


@pytest.mark.parametrize("slices", [2, 12])
def test_a_noisy_spinal_cord_is_denoised(denoise, save_scan, slices):
    x, y, _ = np.indices((20, 14, slices)) - np.array([9.5, 6.5, 0])[:, None, None, None]
    cord = np.hypot(x / 7, y / 4.5) < 1
    truth = (
        cord[..., None] * np.where((abs(x) + abs(y) < 3)[..., None], [5, 0, 0, 5, 0, 15], [3, 0, 0, 3, 0, 18]) * 1e-4
    )
    scan, affine = sim.acquire(truth, 9, seed=2, directions=12, unweighted=2), np.diag([-0.9, 0.9, 5, 1])
    fit = np.zeros_like(truth)
    fit[cord] = sim.fit(scan[0][cord], *scan[1:])
    for options in (), save_scan(*scan, affine):
        result = denoise(fit, "--order", "upper", *options, affine=affine)[0][cord]
        for error in sim.tensor_error, sim.anisotropy_error:
            assert error(result, truth[cord]) < 0.75 * error(fit[cord], truth[cord])


@pytest.mark.heavy
def test_threads_and_slabs_change_no_byte_with_a_scan(denoise, save_scan):
    tiled, signals = (np.tile(values, (3, 3, 2, 1)) for values in (FIT, SCAN[0]))
    expected = denoise(tiled, *save_scan(signals, *SCAN[1:]), "--threads", 1)[0]
    np.testing.assert_array_equal(denoise(tiled, *OPTIONS, "--threads", 3, "--max-memory", 16)[0], expected)


@pytest.mark.parametrize("width", [0, 0.38, 0.48, 0.6])
@pytest.mark.heavy
def test_with_the_scan_there_is_no_cliff_and_the_error_left_is_told(denoise, save_scan, width):
    """From tensors alone, the error jumps to over 0.75 between the middle two widths."""
    scan = sim.acquire(TRUTH, 20, seed=1, noise_width=width)
    fit = sim.fit(*scan)
    result, found = denoise(fit, *save_scan(*scan))
    tissue = sim.foreground(TRUTH) & (sim.mean_diffusivity(TRUTH) < 1.2e-3)
    left = np.linalg.norm(shape_of(result - TRUTH)[tissue]) / np.linalg.norm(shape_of(fit - TRUTH)[tissue])
    assert sim.tensor_error(result, TRUTH) / sim.tensor_error(fit, TRUTH) < (0.56 if width < 0.5 else 0.7)
    assert found["error_left"] == pytest.approx(left, abs=0.12) and "of the error" in found["notes"][-1]
    assert denoise(fit)[1]["error_left"] is None
    assert denoise(fit, *OPTIONS, "--strength", 0)[1]["error_left"] == pytest.approx(1, abs=0.02)


def test_a_small_lesion_keeps_its_contrast(denoise, save_scan):
    """Release 1.1 kept 1.006 of it."""
    truth = np.tile([1.4e-3, 0, 0, 4e-4, 0, 4e-4], (24, 24, 24, 1))
    lesions = (np.indices(truth.shape[:3]) % 8 // 2 == 2).all(axis=0)
    truth[lesions] = [1.1e-3, 0, 0, 9e-4, 0, 9e-4]
    scan = sim.acquire(truth, 20, seed=1)
    for options in (), save_scan(*scan):
        found, true = (sim.fractional_anisotropy(each) for each in (denoise(sim.fit(*scan), *options)[0], truth))
        assert (found[~lesions].mean() - found[lesions].mean()) / np.ptp(true) > 0.956


def test_fine_structure_is_doubted_from_tensors_and_kept_with_the_scan(programs, data, denoise, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scan = scan_in(WholeScan.named(data, "liquid_crystal").folder)
    assert denoise(scan.fits[0])[1]["topics"] == ["level"]
    score = scan.score(Benchmark(programs, data).denoise_parts(scan, True))
    assert max(score.shape, score.anisotropy) < 1.01


def test_the_level_is_that_of_the_shells_and_volumes_that_were_fitted(denoise, save_scan):
    random = np.random.default_rng(0)
    b_values = np.repeat([0.0, 1000, 2000, 3000], [4, 15, 20, 30])
    directions = sim.spread_directions(len(b_values), random)[random.permutation(len(b_values))]
    felt = np.log1p(b_values * 2.4e-4) / 2.4e-4
    signals = 1e3 * np.exp(-sim.design(felt, directions) @ [1e-3, 0, 0, 7e-4, 0, 7e-4]) + random.normal(
        0, 30, (16, 16, 16, len(felt))
    )
    signals[..., 9] = np.nan
    for highest in 1000, 2000, 3000:
        used = (b_values <= highest) & (np.arange(len(felt)) != 9)
        fit = weighted_fit(signals[..., used].reshape(-1, used.sum()), b_values[used], directions[used])
        level = np.sqrt(shape_of(fit).var(axis=0).sum() / 5) / sim.mean_diffusivity(fit).mean()
        found = denoise(fit.reshape(16, 16, 16, 6), *save_scan(signals, b_values, directions))[1]
        assert found["topics"] == [] and found["noise"] == pytest.approx(level, rel=0.25), highest
