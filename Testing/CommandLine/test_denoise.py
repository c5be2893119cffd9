import re

import nibabel as nib
import numpy as np
import pytest
import simulation as sim
import tensor_files as files

AFFINE = np.diag([-2.0, 2, 2, 1])
TRUTH = sim.tangle((26, 24, 22), seed=5)
NOISY = sim.scan(TRUTH, 20, seed=1)


@pytest.fixture
def denoise(run_jdti, tmp_path):
    """Denoises an array in FSL's layout, and keeps the notes of the last run."""

    def run(field, *options, affine=AFFINE, dtype=np.float32, **keywords):
        nib.Nifti1Image(field.astype(dtype), affine).to_filename(tmp_path / "in.nii")
        done = run_jdti("denoise", tmp_path / "in.nii", tmp_path / "out.nii", "--force", *options, **keywords)
        output = nib.load(tmp_path / "out.nii")
        assert done.stdout == "" and output.get_data_dtype() == dtype
        run.notes = done.stderr
        return output.get_fdata()

    return run


def reported_level(notes):
    return float(re.search(r"noise level ([^ ;]+)", notes)[1])


def assert_close(actual, expected, bound=1e-4):
    """Voxel by voxel; background must match exactly."""
    assert (np.linalg.norm(actual - expected, axis=-1) <= bound * np.linalg.norm(expected, axis=-1)).all()


def over_best_gaussian(result, noisy, truth):
    """The ratios of errors in the tensor and in FA."""
    inside, rivals = sim.foreground(truth), sim.Gaussians(noisy, truth)
    measures = sim.tensor_error, sim.anisotropy_error
    return [error(result[inside], truth[inside]) / error(rivals.best(error), truth[inside]) for error in measures]


@pytest.mark.parametrize("snr, tensor_bound", [(20, 0.6), (10, 0.8)])
@pytest.mark.heavy
def test_bundles_beat_the_best_gaussian(denoise, snr, tensor_bound):
    noisy = sim.scan(TRUTH, snr, seed=2)
    result = denoise(noisy)
    np.testing.assert_array_less(over_best_gaussian(result, noisy, TRUTH), [tensor_bound, 0.5])
    assert sim.direction_error(result, TRUTH) < 0.6 * sim.direction_error(noisy, TRUTH)
    assert abs(sim.diffusivity_bias(result, TRUTH)) < 0.02


@pytest.mark.parametrize("snr, bounds", [(20, [0.9, 1]), (10, [0.95, 1.05])])
def test_real_anatomy_beats_the_best_gaussian(denoise, data, snr, bounds):
    """At SNR 10, putting anisotropy back costs 0.06 in the error of FA, and the Gaussian is a little better."""
    head = sim.floored(nib.load(data / "fsl/ortho_tensor.nii.gz").get_fdata())
    truth = sim.upsampled(head[14:38, 24:42, 14:24], "edges")
    noisy = sim.scan(truth, snr, seed=3)
    np.testing.assert_array_less(over_best_gaussian(denoise(noisy), noisy, truth), bounds)


def test_noise_that_varies_with_position_is_removed_at_both_ends(denoise):
    truth = sim.tangle((64, 20, 16), seed=7)
    noisy = sim.scan(truth, np.geomspace(8, 40, 64)[:, None, None], seed=6)
    result = denoise(noisy)
    for end in (np.s_[:12], np.s_[-12:]):
        assert sim.anisotropy_error(result[end], truth[end]) < 0.4 * sim.anisotropy_error(noisy[end], truth[end])


def test_a_single_slice_is_denoised_alike_along_any_axis(denoise):
    truth = sim.tangle((60, 50, 1), seed=6, spacing=(1.5, 1.5, 1.5))
    noisy = sim.scan(truth, 20, seed=4)
    result = denoise(noisy, affine=np.diag([-2.0, 2, 7, 1]))
    assert sim.tensor_error(result, truth) < 0.6 * sim.tensor_error(noisy, truth)
    for axis in (0, 1):
        assert_close(denoise(noisy.swapaxes(axis, 2), "--order", "upper").swapaxes(axis, 2), result)


def test_it_reports_a_level_that_follows_the_noise_and_can_be_given_back(denoise):
    denoise(sim.scan(TRUTH, 40, seed=5))
    quiet = reported_level(denoise.notes)
    found = denoise(NOISY)
    level = reported_level(denoise.notes)
    assert level / quiet == pytest.approx(2, rel=0.15) and "(auto); strength 1" in denoise.notes
    assert_close(denoise(NOISY, "--noise", level), found, 0.01)


def test_strength_runs_up_from_the_floor_alone(denoise):
    floored = sim.floored(NOISY)
    assert_close(denoise(NOISY, "--strength", 0), floored, 2e-3)
    half, whole, double = (sim.tensor_error(denoise(NOISY, "--strength", x), floored) for x in (0.5, 1, 2))
    assert 0 < half < whole < double and "strength 2" in denoise.notes


@pytest.mark.parametrize("floor", [0, 1e-6, 3e-4])
def test_any_floor_leaves_it_working(denoise, floor):
    grey = sim.fractional_anisotropy(TRUTH) < 0.2
    result = denoise(NOISY, "--floor", floor)
    assert sim.anisotropy_error(result[grey], TRUTH[grey]) < 0.4 * sim.anisotropy_error(NOISY[grey], TRUTH[grey])


@pytest.mark.parametrize("field", [TRUTH, TRUTH[:1, :1, :1], NOISY[:2, :2, :2]], ids=["clean", "voxel", "tiny"])
def test_where_no_noise_is_found_nothing_changes(denoise, field):
    assert_close(denoise(field, "--order", "upper"), field, 0.01)
    assert "no noise" in denoise.notes


def test_threads_and_slabs_change_no_byte(run_jdti, tmp_path):
    run_jdti("phantom", tmp_path / "in.nii", "--size", "50,45,40")
    whole = run_jdti("denoise", tmp_path / "in.nii", tmp_path / "whole.nii", "--threads", 1)
    slabs = run_jdti("denoise", tmp_path / "in.nii", tmp_path / "slabs.nii", "--threads", 5, "--max-memory", 3)
    assert (tmp_path / "whole.nii").read_bytes() == (tmp_path / "slabs.nii").read_bytes()
    assert reported_level(whole.stderr) == reported_level(slabs.stderr)


def test_every_instruction_set_agrees_with_double(denoise, instruction_set):
    noisy = NOISY.astype(np.float32)
    assert_close(denoise(noisy, env=instruction_set), denoise(noisy, dtype=np.float64))


def test_masked_and_non_finite_voxels_are_background(denoise, tmp_path):
    mask = np.random.default_rng(0).random(TRUTH.shape[:3]) < 0.95
    mask[:5] = False
    mask[9, 9, 9] = mask[12, 3, 7] = True
    nib.Nifti1Image(mask.astype(np.uint8), AFFINE).to_filename(tmp_path / "mask.nii")
    spoilt = np.where(mask[..., None], NOISY, 50 * NOISY)
    spoilt[9, 9, 9, 1], spoilt[12, 3, 7, 5] = np.nan, np.inf
    result = denoise(spoilt, "--mask", tmp_path / "mask.nii", "--order", "upper")
    assert "2 non-finite" in denoise.notes

    inside = mask & np.isfinite(spoilt).all(axis=-1)
    assert not result[~inside].any() and np.linalg.eigvalsh(sim.matrices(result[inside])).min() > 0
    np.testing.assert_array_equal(result, denoise(NOISY * inside[..., None]))


@pytest.mark.parametrize("unit", [1e-12, 1e6])
def test_the_units_of_tensors_and_of_voxels_do_not_matter(denoise, unit):
    assert_close(denoise(unit * NOISY, affine=np.diag([-0.1, 0.1, 0.1, 1])) / unit, denoise(NOISY))


def test_every_order_and_frame_gives_the_same_tensors(run_jdti, tmp_path):
    world, affine = sim.matrices(NOISY), files.oblique_affine()
    files.save_nrrd(tmp_path / "in.nrrd", world, affine, components=9, space="LPS")
    run_jdti("denoise", tmp_path / "in.nrrd", tmp_path / "out.nrrd")
    expected = files.to_components(files.nrrd_in_world(tmp_path / "out.nrrd")[0])
    assert sim.tensor_error(expected, TRUTH) < 0.6 * sim.tensor_error(NOISY, TRUTH)
    for convention in files.NIFTI_CONVENTIONS:
        files.nifti_image(world, affine, convention).to_filename(tmp_path / "in.nii")
        run_jdti("denoise", tmp_path / "in.nii", tmp_path / "out.nii", "--force")
        assert_close(files.to_components(files.nifti_in_world(tmp_path / "out.nii", convention)), expected)


@pytest.mark.parametrize("option, value", [("--strength", "-1"), ("--strength", "nan"), ("--noise", "101")])
def test_a_bad_call_gets_one_line_and_no_output(run_jdti, tmp_path, option, value):
    nib.Nifti1Image(NOISY, AFFINE).to_filename(tmp_path / "in.nii")
    error = run_jdti("denoise", tmp_path / "in.nii", tmp_path / "out.nii", option, value, status=2).stderr
    assert option in error and error.count("\n") == 1 and not (tmp_path / "out.nii").exists()
