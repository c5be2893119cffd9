import nibabel as nib
import numpy as np
import pytest
import tensor_reference as reference
import world_tensors as world

SHAPE = (30, 24, 21)
AFFINE = world.centred(SHAPE, world.rotation(10, -20, 30) * [2, 2.5, 3])
CONVENTIONS = ["fsl", "mrtrix", "ants", "teem"]


@pytest.fixture(scope="module")
def subjects():
    tensors = world.random_tensors((4, *SHAPE))
    tensors[np.random.default_rng(1).random((4, *SHAPE)) < 0.3] = 0
    tensors[1, 3, 4, 5] = np.nan
    return tensors


@pytest.fixture
def files(subjects, tmp_path):
    return [world.save(tmp_path / name, t, AFFINE, name) for name, t in zip(CONVENTIONS, subjects, strict=True)]


def expected_mean(subjects, weights, coverage=0, **options):
    def add_up(values):
        return np.tensordot(weights, values, 1)

    return reference.centroids(
        subjects, add_up, lambda inside: add_up(inside) >= max(coverage * sum(weights), 1e-9), **options
    )


@pytest.mark.parametrize("first", range(4))
def test_layouts_mix_and_the_order_does_not_matter(run_jdti, subjects, files, tmp_path, first):
    weights = [1, 2, 3, 0.5]
    output = tmp_path / f"out{files[first].suffix}"
    done = run_jdti(
        "mean", *np.roll(files, -first), "-o", output, "--weights", ",".join(map(str, np.roll(weights, -first)))
    )
    assert reference.worst_error(world.load(output, CONVENTIONS[first]), expected_mean(subjects, weights)) < 1e-4
    assert "1 non-finite" in done.stderr


def test_coverage_mask_and_dispersion(run_jdti, subjects, files, tmp_path):
    mask = np.random.default_rng(2).random(SHAPE) < 0.8
    nib.Nifti1Image(mask.astype(np.uint8), AFFINE).to_filename(tmp_path / "mask.nii")
    for name, limit in [("whole", []), ("slabs", ["--max-memory", 1])]:
        outputs = ["-o", tmp_path / f"{name}.nii", "--dispersion", tmp_path / f"{name}-map.nii.gz"]
        run_jdti(
            "mean", *files, *outputs, "--min-coverage", 0.75, "--mask", tmp_path / "mask.nii", "--floor", 5e-5, *limit
        )
    assert (tmp_path / "whole.nii").read_bytes() == (tmp_path / "slabs.nii").read_bytes()
    expected = expected_mean(subjects, np.ones(4), 0.75, floor=5e-5, mask=mask)
    assert reference.worst_error(world.load(tmp_path / "slabs.nii"), expected) < 1e-4

    present = reference.foreground_of(subjects) & reference.foreground_of(expected)
    own = reference.spectral(subjects[present], lambda values: np.maximum(values, 5e-5))
    mean = np.broadcast_to(expected, subjects.shape)[present]
    divergence = np.zeros(present.shape)
    divergence[present] = np.trace(np.linalg.solve(own, mean) + np.linalg.solve(mean, own), axis1=1, axis2=2) / 2 - 3
    actual = nib.load(tmp_path / "slabs-map.nii.gz").get_fdata()
    assert np.allclose(actual, divergence.sum(0) / np.maximum(present.sum(0), 1), rtol=1e-4, atol=0)


def test_a_bad_input_is_named_and_nothing_is_written(run_jdti, subjects, files, tmp_path):
    shifted = AFFINE + np.eye(4, k=3)
    for bad, words in [
        (world.save(tmp_path / "smaller", subjects[0, 1:], AFFINE), "another grid"),
        (world.save(tmp_path / "shifted", subjects[0], shifted), "another grid"),
        (world.save(tmp_path / "scaled", subjects[0] * 1e3, AFFINE), "another unit"),
        (tmp_path / "absent.nii", ""),
    ]:
        for floor in ["auto", 1e-5]:
            error = run_jdti(
                "mean", *files[:2], bad, files[2], "-o", tmp_path / "out.nii", "--floor", floor, status=1
            ).stderr
            assert error.startswith(f"jdti: error: {bad}:") and words in error
    assert not list(tmp_path.glob("*out*"))


def test_wrong_calls(run_jdti, files, tmp_path):
    output = tmp_path / "out.nii"
    for options in [
        ["--weights", "1,2"],
        ["--weights", "0,0,0,0"],
        ["--weights", "1,1,1,-1"],
        ["--dispersion", output],
    ]:
        run_jdti("mean", *files, "-o", output, *options, status=2)
    run_jdti("mean", *files, status=2)
    assert "one of the inputs" in run_jdti("mean", *files, "-o", files[1], "--force").stderr
