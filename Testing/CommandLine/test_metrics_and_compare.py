"""jdti metrics and jdti compare, against FSL, MRtrix and NumPy."""

import json

import nibabel as nib
import numpy as np
import pytest
from tensor_reference import foreground_of, load_matrices, spectral

MEASURES = ["fa", "md", "ad", "rd", "mode", "cl", "cp", "cs", "eigenvalues", "v1", "rgb"]


def values(path):
    return nib.load(path).get_fdata()


@pytest.fixture
def measure(run_jdti, tmp_path):
    def run(path, names, *options):
        outputs = [word for name in names for word in (f"--{name}", tmp_path / f"{name}.nii")]
        run_jdti("metrics", path, *outputs, "--force", *options)
        return {name: values(tmp_path / f"{name}.nii").copy() for name in names}

    return run


@pytest.fixture
def phantom(run_jdti, tmp_path):
    run_jdti("phantom", tmp_path / "made.nii", "--size", "20,24,12", "--snr", 10)
    run_jdti("convert", tmp_path / "made.nii", tmp_path / "phantom.nii", "--to", "fsl")
    return tmp_path / "phantom.nii"


@pytest.mark.parametrize("scan", ["axis", "ortho"])
def test_fa_and_v1_equal_fsls(measure, data, scan):
    maps = measure(data / f"fsl/{scan}_tensor.nii.gz", ["fa", "v1"])
    fa, v1 = (values(data / f"fsl/{scan}_{name}.nii.gz") for name in ("FA", "V1"))
    assert fa.max() > 1.2
    np.testing.assert_allclose(maps["fa"], fa, atol=1e-6)
    assert np.linalg.norm(np.cross(maps["v1"], v1), axis=-1)[fa > 0.4].max() < np.radians(0.01)
    np.testing.assert_allclose(np.linalg.norm(maps["v1"][fa > 0], axis=-1), 1, atol=1e-6)


def test_maps_equal_mrtrixs(measure, run_jdti, run_peer, phantom, tmp_path):
    run_jdti("convert", phantom, tmp_path / "mrtrix.nii", "--to", "mrtrix")
    theirs = {"fa": "fa", "md": "adc", "ad": "ad", "rd": "rd", "cl": "cl", "cp": "cp", "cs": "cs", "rgb": "vector"}
    outputs = [word for name in theirs.values() for word in (f"-{name}", tmp_path / f"their-{name}.nii")]
    run_peer("tensor2metric", tmp_path / "mrtrix.nii", *outputs)
    ours = measure(phantom, theirs)
    positive = ours["cs"] > 0
    assert positive.sum() > 500
    for name, their_name in theirs.items():
        expected = np.abs(values(tmp_path / f"their-{their_name}.nii")[positive])
        np.testing.assert_allclose(ours[name][positive], expected, atol=1e-4 * expected.max(), err_msg=name)


def test_no_map_has_a_nan(measure, tmp_path):
    voxels = [[1, 0, 0, 1, 0, 1], [0] * 6, [np.nan, 0, 0, 1, 0, 1], [1, np.inf, 0, 1, 0, 1], [1, 0, 0, 0, 0, -1]]
    nib.save(nib.Nifti1Image(np.float32(voxels).reshape(5, 1, 1, 6), np.eye(4)), tmp_path / "in.nii")
    maps = measure(tmp_path / "in.nii", MEASURES, "--order", "upper")
    for name, found in maps.items():
        assert np.isfinite(found).all() and not found[1:4].any(), name
    assert (maps["fa"][0], maps["md"][0], maps["cs"][0]) == (0, 1, 1)
    assert (
        measure(tmp_path / "in.nii", ["eigenvalues"], "--order", "upper", "--floor", 0.5)["eigenvalues"][4].min() == 0.5
    )


def test_wrong_calls_write_nothing(run_jdti, phantom, tmp_path):
    out = tmp_path / "out.nii"
    assert "--fa" in run_jdti("metrics", phantom, status=2).stderr
    assert "--md" in run_jdti("metrics", phantom, "--fa", out, "--md", "out.nii", status=2, cwd=tmp_path).stderr
    run_jdti("metrics", phantom, "--fa", phantom, "--force", status=2)
    run_jdti("metrics", phantom, "--fa", out, "--md", tmp_path / "made.nii", status=1)
    assert not out.exists()


def test_compare_agrees_with_numpy_across_layouts(run_jdti, phantom, tmp_path):
    run_jdti("smooth", phantom, tmp_path / "smooth.nii")
    run_jdti("convert", tmp_path / "smooth.nii", tmp_path / "other.nii", "--to", "mrtrix")
    options = ["--floor", 1e-4, "--json", "--map", tmp_path / "map.nii"]
    summary = json.loads(run_jdti("compare", phantom, tmp_path / "other.nii", *options).stdout)

    inside = foreground_of(load_matrices(phantom))
    a, b = (
        spectral(load_matrices(p)[inside], lambda v: np.maximum(v, 1e-4)) for p in (phantom, tmp_path / "smooth.nii")
    )
    expected = np.einsum("nii->n", np.linalg.solve(a, b) + np.linalg.solve(b, a)) / 2 - 3
    np.testing.assert_allclose(values(tmp_path / "map.nii")[inside], expected, rtol=1e-4, atol=1e-6)
    assert summary["in_both"] == inside.sum()
    found = [summary[key] for key in ("mean", "median", "percentile_95", "maximum")]
    np.testing.assert_allclose(found, [expected.mean(), *np.percentile(expected, [50, 95, 100])], rtol=1e-4)


def test_compare_refuses_other_grids_and_units(run_jdti, phantom, tmp_path):
    run_jdti("downsample", phantom, tmp_path / "small.nii", "--factor", 2)
    assert "another grid" in run_jdti("compare", phantom, tmp_path / "small.nii", status=1).stderr
    run_jdti("convert", phantom, tmp_path / "scaled.nii", "--scale", 1000)
    assert "another unit" in run_jdti("compare", phantom, tmp_path / "scaled.nii", status=1).stderr
