"""What the program guesses is tested against the data: sizes, the floor, the frame and the way of a transform."""

import json

import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
import simulation as sim
from real_brains import brain
from scipy import ndimage
from scipy.spatial.transform import Rotation
from tensor_files import frame_to_ras, nifti_image, nifti_in_world, oblique_affine, random_tensors, to_matrices, turned

AFFINE = oblique_affine()
TANGLE = to_matrices(sim.scan(sim.tangle((24, 22, 20), seed=1), 30, seed=1)).astype(float)


@pytest.fixture
def run(run_jdti, tmp_path, monkeypatch):
    """Saves tensors given in RAS as in.nii, and returns the report with its topics."""
    monkeypatch.chdir(tmp_path)

    def call(world, command, *options, affine=AFFINE, layout="mrtrix", status=0):
        nifti_image(world, affine, layout).to_filename("in.nii")
        done = run_jdti(command, "in.nii", *options, "--report", "r.json", "--force", status=status)
        report = {"warnings": []} if status else json.loads((tmp_path / "r.json").read_text())
        return report | {"topics": [each["topic"] for each in report["warnings"]], "said": done.stderr}

    return call


def result():
    return nifti_in_world("out.nii", "mrtrix")


def size(tensors):
    return np.linalg.norm(tensors, axis=(-2, -1))


@pytest.mark.parametrize(
    "call", ["smooth", "denoise", "downsample --factor 2", "resample --spacing 1.7 --interpolation cubic"]
)
def test_wild_fits_have_no_weight_and_are_counted(run, call):
    world, (command, *options) = TANGLE.copy(), call.split()
    world[5, 5, 5], world[12, 9, 9], world[9, 15, 12] = np.eye(3) * 1e5, np.diag([0.05, 1e-3, 1e-3]), -np.eye(3)
    report = run(world, command, "out.nii", *options)
    assert report["counts"]["wild"] == 3 and report["topics"] == [] and size(result()).max() < 1.1 * size(TANGLE).max()
    assert "wild" in run(world, command, "out.nii", *options, "--floor", 7e-5)["topics"]


def test_a_lesion_does_not_move_the_floor(run, data):
    tensors, affine = brain(data, "axis")
    floor = run(tensors, "info", affine=affine)["auto_floor"]
    tensors[20:32, 30:42, 14:22] *= 0.4
    assert run(tensors, "info", affine=affine)["auto_floor"] == pytest.approx(floor, rel=0.02)


def test_cubic_weights_do_not_overshoot_beside_a_tract(run):
    world = np.tile(np.eye(3) * 3e-3, (16, 16, 16, 1, 1))
    world[:, 6:9] = np.diag([1.7e-3, 2e-4, 2e-4])
    run(world, "resample", "out.nii", "--spacing", 0.9, "--interpolation", "cubic")
    assert np.linalg.eigvalsh(result()).max() < 1.11 * 3e-3


def test_the_rounding_of_integers_is_background_in_every_command(run, run_jdti):
    world = TANGLE.copy()
    world[:6] = 0
    nifti_image(world, AFFINE, "fsl", dtype=np.int16).to_filename("int.nii")
    assert nib.load("int.nii").get_fdata()[:6].any()
    run_jdti("metrics", "int.nii", "--fa", "fa.nii")
    run_jdti("convert", "int.nii", "out.nii", "--mask-out", "mask.nii")
    assert not nib.load("fa.nii").get_fdata()[:6].any() and not nib.load("mask.nii").get_fdata()[:6].any()


@pytest.mark.parametrize("degrees", [20, 40])
def test_turned_fibres_are_contradicted_with_their_angle_and_not_repaired(run, data, degrees):
    tensors, affine = brain(data, "axis")
    world = turned(
        tensors, Rotation.from_rotvec([0.6 * degrees, 0, 0.8 * degrees], True).as_matrix() @ frame_to_ras("fsl", affine)
    )
    anatomy = run(world, "info", affine=affine)["anatomy"]
    assert anatomy["verdict"] == "contradicted" and anatomy["turn"] == pytest.approx(degrees, abs=7)
    assert "turned by" in run(world, "convert", "out.nii", "--frame", "auto", affine=affine, status=1)["said"]


def test_the_whole_file_votes_on_an_order_that_a_tract_leaves_open(run, run_jdti):
    world, tract = random_tensors((12, 12, 12)), np.indices((12, 12, 12))[0] > 8
    world[tract] = np.diag([9e-4, 8e-4, 8e-4]) + 4e-4
    nifti_image(world, np.diag([-2, 2, 2, 1]), "fsl").to_filename("t.nii")
    nib.Nifti1Image(np.uint8(tract), np.diag([-2, 2, 2, 1])).to_filename("tract.nii")
    found = json.loads(run_jdti("info", "t.nii", "--mask", "tract.nii", "--json").stdout)
    assert (found["order"], found["order_basis"]) == ("upper", "detected")


def test_the_same_voxels_in_other_strides_are_matched(run, run_jdti):
    run(TANGLE, "info")
    nib.load("in.nii").as_reoriented([[1, -1], [2, 1], [0, -1]]).to_filename("other.nii")
    assert json.loads(run_jdti("compare", "in.nii", "other.nii", "--json").stdout)["maximum"] < 1e-6
    run_jdti("mean", "in.nii", "other.nii", "-o", "out.nii")
    np.testing.assert_allclose(result(), TANGLE, atol=1e-7)


def save_field(name, shape, affine, vector):
    field = nib.Nifti1Image(np.zeros((*shape, 1, 3), np.float32) + vector, affine)
    field.header.set_intent("vector")
    field.to_filename(name)


def test_the_input_that_shows_beyond_a_small_field_is_warned_of(run):
    save_field("small.nii", (8, 8, 8), AFFINE, 3)
    save_field("whole.nii", TANGLE.shape[:3], AFFINE, 3)
    for name, topics in ("small.nii", ["extent"]), ("whole.nii", []):
        assert run(TANGLE, "resample", "out.nii", "--like", "in.nii", "-t", name)["topics"] == topics


def test_the_inverse_transforms_of_antspy_and_a_backward_warp_are_warned_of(run):
    save_field("1InverseWarp.nii.gz", TANGLE.shape[:3], AFFINE, 0.5)
    sitk.WriteTransform(sitk.AffineTransform(np.eye(3).ravel(), (2, 0, 0)), "0GenericAffine.mat")
    for option, topics in ("", ["direction"]), (",1", []), (",0", []):
        chain = "-t", f"0GenericAffine.mat{option}", "-t", "1InverseWarp.nii.gz"
        report = run(TANGLE, "resample", "out.nii", "--like", "in.nii", *chain)
        assert [topic for topic in report["topics"] if topic == "direction"] == topics
        assert (",1" in report["said"]) == bool(topics)

    other = np.diag([3.0, 3, 3, 1])
    other[:3, 3] = 0, -10, 20
    nib.Nifti1Image(np.zeros((20, 20, 20), np.uint8), other).to_filename("like.nii")
    positions = nib.affines.apply_affine(AFFINE, np.indices(TANGLE.shape[:3]).transpose(1, 2, 3, 0))
    nib.Nifti1Image(np.float32(positions), AFFINE).to_filename("back.nii")
    assert "direction" in run(TANGLE, "resample", "out.nii", "--like", "like.nii", "-t", "mrtrix:back.nii")["topics"]


def test_the_advice_for_a_full_warp_gives_mrtransforms_image(run, run_jdti, run_peer):
    smooth = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(28, 28, 28)), 3)
    for name, shift in ("fixed.nii", 0), ("moving.nii", 1):
        nib.Nifti1Image(np.float32(np.roll(smooth, shift, 0) - smooth.min()), np.diag([2, 2, 2, 1])).to_filename(name)
    run_peer(
        "mrregister",
        "moving.nii",
        "fixed.nii",
        "-type",
        "nonlinear",
        "-nl_niter",
        5,
        "-nl_warp_full",
        "full.mif",
        "-transformed",
        "peer.nii",
    )
    call = "resample", "moving.nii", "out.nii", "--like", "fixed.nii", "--interpolation", "cubic", "-t"
    advice = run_jdti(*call, "full.mif", status=1).stderr.split("'")[-2]
    run_peer(*advice.replace("FULL", "full.mif").replace("REFERENCE", "fixed.nii").split())
    run_jdti(*call, "WARP.mif")
    ours, theirs = (nib.load(name).get_fdata()[4:-4, 4:-4, 4:-4] for name in ("out.nii", "peer.nii"))
    np.testing.assert_allclose(ours, theirs, atol=0.01 * np.ptp(smooth))


@pytest.mark.heavy
def test_the_advice_for_a_warp_of_dipy_gives_its_image(run, run_jdti):
    from dipy.align import syn_registration, write_mapping

    smooth = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(28, 26, 24)), 3)
    fixed, moving = (np.float32(np.roll(smooth, shift, 0) - smooth.min()) for shift in (0, 2))
    tilted = nib.affines.from_matvec(np.array([[-1.92, 0.56, 0], [0.56, 1.92, 0], [0, 0, 2.5]]), [20, -30, 5])
    nib.Nifti1Image(fixed, tilted).to_filename("fixed.nii")
    nib.Nifti1Image(moving, tilted).to_filename("moving.nii")
    prealign = nib.affines.from_matvec(np.eye(3), [-1.5, 0.5, 1])
    theirs, mapping = syn_registration(
        moving, fixed, moving_affine=tilted, static_affine=tilted, prealign=prealign, level_iters=[5], radius=2
    )
    write_mapping(mapping, "dipy.nii")
    call = "resample", "moving.nii", "out.nii", "--like", "fixed.nii", "-t"
    assert "transform_points" in run_jdti(*call, "dipy.nii", status=1).stderr

    positions = nib.affines.apply_affine(tilted, np.indices(fixed.shape).reshape(3, -1).T)
    nib.Nifti1Image(mapping.transform_points(positions).reshape(*fixed.shape, 3), tilted).to_filename("warp.nii")
    run_jdti(*call, "mrtrix:warp.nii")
    inner = np.s_[4:-4, 4:-4, 4:-4]
    np.testing.assert_allclose(nib.load("out.nii").get_fdata()[inner], theirs[inner], atol=1e-3 * np.ptp(smooth))


def test_a_report_replaces_no_json_but_a_report(run_jdti, tmp_path):
    (sidecar := tmp_path / "sub-01.json").write_text('{"EchoTime": 0.09}')
    call = "phantom", tmp_path / "p.nii", "--size", 4, "--force", "--report"
    assert "never replaced" in run_jdti(*call, sidecar, status=1).stderr and "EchoTime" in sidecar.read_text()
    for _ in range(2):
        run_jdti(*call, tmp_path / "r.json")


def test_a_subject_of_no_weight_is_not_replaced(run, run_jdti):
    run(TANGLE, "convert", "z.nii")
    call = "mean", "in.nii", "z.nii", "--weights", "1,0", "-o", "out.nii", "--dispersion", "z.nii", "--force"
    assert "would hold both" in run_jdti(*call, status=2).stderr
