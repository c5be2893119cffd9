"""--center, --kind and --mean-in, against plain NumPy and SciPy."""

import re
import subprocess
import sys
from pathlib import Path

import nibabel as nib
import nrrd
import numpy as np
import pytest
from scipy import linalg, optimize, special

SIZE = (8, 6, 4)
UPPER = np.triu_indices(3)
AFFINE = np.array([[0, 2.0, 0, 5], [-1.5, 0, 0, 7], [0, 0, 3, -9], [0, 0, 0, 1]])


def save(path, values, affine=AFFINE):
    nib.Nifti1Image(values, affine).to_filename(path)
    return path


def load(path):
    return nib.load(path).get_fdata()


def matrices(values):
    return values[..., [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]


def first_block(values):
    return values[:2, :2, :2].reshape(8, *values.shape[3:])


def random_normals(size):
    random = np.random.default_rng(0)
    factors = random.normal(size=(*size, 3, 8))
    return (factors @ factors.swapaxes(-1, -2))[(..., *UPPER)], 100 + 3 * random.normal(size=(*size, 3))


@pytest.fixture
def folder(tmp_path):
    covariances, means = random_normals(SIZE)
    classes = np.random.default_rng(1).multinomial(6, [0.5, 0.3, 0.15, 0.05], size=SIZE) / 6
    classes[-2:] = 0
    for name, values in [("cov", covariances), ("mean", means), ("classes", classes)]:
        save(tmp_path / f"{name}.nii.gz", values)
    return tmp_path


NORMALS = ["cov.nii.gz", "out.nii", "--mean-in", "mean.nii.gz", "--mean-out", "mean_out.nii"]
CLASSES = ["classes.nii.gz", "out.nii", "--kind", "probability"]


def test_normals_minimise_the_summed_divergence(run_jdti, folder):
    covariances = first_block(matrices(load(folder / "cov.nii.gz")))
    means = first_block(load(folder / "mean.nii.gz"))

    def loss(parameters):
        covariance, offsets = matrices(parameters[:6]), means - parameters[6:]
        precisions, precision = np.linalg.inv(covariances), np.linalg.inv(covariance)
        traces = np.sum(precisions * covariance + precision * covariances)
        return traces + np.einsum("ni,nij,nj", offsets, precisions + precision, offsets)

    found = {}
    for center in ["jeffreys", "jfr", "gauss-bregman", "calvo-oller"]:
        run_jdti("downsample", *NORMALS, "--factor", 2, "--floor", 0, "--center", center, "--force", cwd=folder)
        found[center] = np.r_[load(folder / "out.nii")[0, 0, 0], load(folder / "mean_out.nii")[0, 0, 0]]
    least = loss(found.pop("jeffreys"))
    assert least == pytest.approx(optimize.minimize(loss, found["jfr"]).fun, rel=1e-10)
    assert all(1e-9 < loss(other) / least - 1 < 1e-2 for other in found.values())
    assert len({loss(other) for other in found.values()}) == 3
    np.testing.assert_allclose(nib.load(folder / "mean_out.nii").affine, nib.load(folder / "out.nii").affine)


def test_a_zero_mean_is_not_background_and_leaves_the_tensor_result(run_jdti, folder):
    save(folder / "mean.nii.gz", np.zeros((*SIZE, 3), np.float32))
    run_jdti("smooth", *NORMALS, "--center", "jfr", cwd=folder)
    run_jdti("smooth", "cov.nii.gz", "plain.nii", "--center", "jfr", cwd=folder)
    np.testing.assert_allclose(load(folder / "out.nii"), load(folder / "plain.nii"), atol=1e-10)
    assert not load(folder / "mean_out.nii").any()


def test_means_keep_the_five_dimensional_layout_of_a_displacement_field(run_jdti, folder):
    run_jdti("smooth", *NORMALS, cwd=folder)
    expected = load(folder / "mean_out.nii")
    field = nib.Nifti1Image(load(folder / "mean.nii.gz")[:, :, :, None], AFFINE)
    field.header.set_intent("vector")
    field.to_filename(folder / "mean.nii.gz")
    run_jdti("smooth", *NORMALS, "--force", cwd=folder)
    assert nib.load(folder / "mean_out.nii").header.get_intent()[0] == "vector"
    np.testing.assert_array_equal(load(folder / "mean_out.nii"), expected[:, :, :, None])


def test_means_in_a_stated_frame_must_share_it_with_the_covariances(run_jdti, tmp_path):
    def write(name, values, kind, **fields):
        header = {"space": "left-posterior-superior", "space directions": np.r_[[[np.nan] * 3], np.eye(3)]}
        nrrd.write(
            str(tmp_path / name), np.moveaxis(values, -1, 0), {**header, "kinds": [kind, *["domain"] * 3], **fields}
        )

    covariances, means = random_normals(SIZE)
    turned = {"measurement frame": np.array([[0.0, 1, 0], [0, 0, 1], [1, 0, 0]])}
    write("cov.nrrd", covariances, "3D-symmetric-matrix", **turned)
    for fields in [{}, turned]:
        write("mean.nrrd", means, "vector", **fields)
        # Twice, since the outputs must pass as inputs.
        for _ in range(2):
            job = ["smooth", "cov.nrrd", "cov.nrrd", "--mean-in", "mean.nrrd", "--mean-out", "mean.nrrd", "--force"]
            run_jdti(*job, "--sigma", 0, "--floor", 0, cwd=tmp_path)
        np.testing.assert_allclose(nrrd.read(str(tmp_path / "mean.nrrd"))[0], np.moveaxis(means, -1, 0))
        np.testing.assert_allclose(nrrd.read(str(tmp_path / "cov.nrrd"))[0], np.moveaxis(covariances, -1, 0), atol=1e-7)
    write("mean.nrrd", means, "vector", **{"measurement frame": np.eye(3)})
    assert "states another frame" in run_jdti(*job, status=1, cwd=tmp_path).stderr


def test_failing_to_converge_is_reported_even_when_quiet(run_jdti, folder):
    save(folder / "mean.nii.gz", load(folder / "mean.nii.gz") + 1e13)
    assert "did not converge in 192 voxels" in run_jdti("smooth", *NORMALS, "--quiet", cwd=folder).stderr


def test_probabilities_solve_lamberts_equation(run_jdti, folder):
    done = run_jdti("downsample", *CLASSES, "--factor", 2, cwd=folder)
    assert "4 classes" in done.stderr and "floor 1e-06" in done.stderr
    members = np.maximum(first_block(load(folder / "classes.nii.gz")), 1e-6)
    members /= members.sum(axis=1, keepdims=True)
    a, g = members.mean(axis=0), special.softmax(np.log(members).mean(axis=0))

    def centroid(multiplier):
        return a / special.lambertw(a / g * np.exp(1 + multiplier)).real

    expected = centroid(optimize.brentq(lambda multiplier: centroid(multiplier).sum() - 1, -10, 1, xtol=1e-14))
    np.testing.assert_allclose(load(folder / "out.nii")[0, 0, 0], expected, rtol=1e-10)


@pytest.mark.parametrize("center", ["jeffreys", "jfr", "gauss-bregman"])
@pytest.mark.parametrize("floor", ["auto", 0, 0.01])
def test_probabilities_in_bytes_sum_to_one(run_jdti, folder, center, floor):
    save(folder / "classes.nii.gz", (252 * load(folder / "classes.nii.gz")).round().astype(np.uint8))
    run_jdti("smooth", *CLASSES, "--center", center, "--floor", floor, cwd=folder)
    result = load(folder / "out.nii")
    np.testing.assert_allclose(result[:-2].sum(axis=-1), 1, atol=1e-6)
    assert result.min() == 0 and not result[-2:].any()


def test_flat_means_of_tensors(run_jdti, folder):
    members = first_block(matrices(load(folder / "cov.nii.gz")))
    logarithm = np.mean([linalg.logm(member) for member in members], axis=0)
    for center, expected in [("euclidean", members.mean(axis=0)), ("log-euclidean", linalg.expm(logarithm))]:
        run_jdti(
            "downsample", "cov.nii.gz", f"{center}.nii", "--factor", 2, "--floor", 0, "--center", center, cwd=folder
        )
        np.testing.assert_allclose(matrices(load(folder / f"{center}.nii"))[0, 0, 0], expected, atol=1e-10)


@pytest.mark.parametrize("job", [NORMALS, CLASSES])
def test_a_memory_limit_changes_nothing(run_jdti, tmp_path, job):
    covariances, means = random_normals((50, 40, 30))
    for name, values in [("cov", covariances), ("mean", means), ("classes", means)]:
        save(tmp_path / f"{name}.nii.gz", values.astype(np.float32))
    results = []
    for limit in [[], ["--max-memory", 1, "--threads", 1, "--force"]]:
        notes = run_jdti("smooth", *job, *limit, cwd=tmp_path).stderr
        results.append([notes, *(path.read_bytes() for path in sorted(tmp_path.glob("*out.nii")))])
    assert results[0] == results[1]


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        (NORMALS[:4], 2, "go together"),
        ([*NORMALS[:5], "./out.nii"], 2, "another name"),
        ([*NORMALS[:5], "mean.mha"], 2, "stay in one frame"),
        ([*NORMALS, "--center", "euclidean"], 2, "full normals have no such center"),
        ([*NORMALS, "--kind", "probability"], 2, "no use for --mean-in"),
        ([*NORMALS[:3], "classes.nii.gz", *NORMALS[4:]], 1, "classes.nii.gz"),
        ([*NORMALS[:3], "small.nii", *NORMALS[4:]], 1, "another grid"),
        ([*NORMALS[:5], "small.nii"], 1, "--force"),
        ([*CLASSES, "--center", "calvo-oller"], 2, "probabilities have no such center"),
        ([*CLASSES, "--floor", 0.25], 1, "under 1/4"),
        (["single.nii", *CLASSES[1:]], 1, "two or more classes"),
    ],
)
def test_a_wrong_call_is_named_and_writes_nothing(run_jdti, folder, arguments, status, words):
    save(folder / "small.nii", np.ones((2, 2, 2, 3)))
    save(folder / "single.nii", np.ones(SIZE))
    before = set(folder.iterdir())
    assert words in run_jdti("smooth", *arguments, status=status, cwd=folder).stderr
    assert set(folder.iterdir()) == before


@pytest.mark.heavy
def test_the_examples_run(programs, tmp_path):
    def output(*command):
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert "categoricals, jeffreys: [0.6485; 0.1758; 0.1758]" in output(programs / "CentresOfSets")
    assert "euclidean: 2.5  0  0  2.5  0  1" in output(programs / "CentresOfImages")
    script = Path(__file__).resolve().parents[2] / "Examples/Centres/command_line.py"
    errors = re.findall(r"error (\S+) -> (\S+)", output(sys.executable, script, programs / "jdti", tmp_path))
    assert len(errors) == 5 and all(float(after) < float(before) for before, after in errors)
