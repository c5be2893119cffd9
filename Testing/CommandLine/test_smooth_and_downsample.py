import functools

import nibabel as nib
import numpy as np
import pytest
import tensor_reference as reference
from scipy.spatial.transform import Rotation

AFFINE = np.eye(4)
AFFINE[:3] = np.c_[Rotation.from_rotvec([0.3, -0.2, 0.5]).as_matrix() * [-2, 2.5, 3], [40, -30, 20]]


def save(path, values, affine=AFFINE):
    nib.Nifti1Image(values, affine).to_filename(path)
    return path


@pytest.fixture
def field(tmp_path):
    """An oblique file in FSL's layout, with background, a NaN and an indefinite tensor."""
    factors = np.random.default_rng(0).normal(size=(13, 11, 7, 3, 5))
    values = (3e-4 * factors @ factors.swapaxes(-1, -2))[(..., *np.triu_indices(3))].astype(np.float32)
    values[:2] = 0
    values[5, 5, 3, 1] = np.nan
    values[7, 4, 2] = [1e-3, 0, 0, 1e-3, 0, -1e-4]
    return save(tmp_path / "in.nii.gz", values)


@functools.cache
def real_jobs(scan):
    tensors = reference.load_matrices(scan)
    return [
        (["smooth", "--sigma", 3], reference.smooth(tensors, 1)),
        (["downsample", "--factor", 2], reference.downsample(tensors, 2)),
    ]


@pytest.mark.parametrize("dtype, bound", [(np.float32, 1e-4), (np.float64, 1e-10)])
@pytest.mark.parametrize("scan", ["axis", "ortho"])
def test_real_scans_match_the_reference(run_jdti, data, tmp_path, instruction_set, scan, dtype, bound):
    original = nib.load(data / f"fsl/{scan}_tensor.nii.gz")
    path = save(tmp_path / "in.nii", original.get_fdata().astype(dtype), np.diag([-3.0, 3, 3, 1]))
    for arguments, expected in real_jobs(original.get_filename()):
        run_jdti(*arguments, path, tmp_path / "out.nii", "--force", env=instruction_set)
        assert reference.worst_error(reference.load_matrices(tmp_path / "out.nii"), expected) < bound
    assert nib.load(tmp_path / "out.nii").get_data_dtype() == dtype


@pytest.mark.parametrize(
    "arguments, sigma",
    [([], (2, 2, 2)), (["--sigma", "2.2,0,4"], (2.2, 0, 4)), (["--fwhm", 5], (5 / 2.354820045,) * 3)],
)
def test_widths_are_in_millimetres(run_jdti, field, tmp_path, arguments, sigma):
    done = run_jdti("smooth", field, tmp_path / "out.nii", *arguments)
    expected = reference.smooth(reference.load_matrices(field), np.divide(sigma, [2, 2.5, 3]))
    assert reference.worst_error(reference.load_matrices(tmp_path / "out.nii"), expected) < 1e-4
    assert "1 non-finite" in done.stderr and "upper" in done.stderr and done.stdout == ""


def test_mask_and_floor(run_jdti, field, tmp_path):
    mask = np.random.default_rng(1).random((13, 11, 7)) < 0.7
    save(tmp_path / "mask.nii", mask.astype(np.int16) * 256)
    for option, floor in [("auto", None), ("5e-4", 5e-4)]:
        arguments = ["--factor", "2,3,1", "--mask", tmp_path / "mask.nii", "--floor", option, "--force", "--quiet"]
        assert run_jdti("downsample", field, tmp_path / "out.nii", *arguments).stderr == ""
        expected = reference.downsample(reference.load_matrices(field), (2, 3, 1), floor=floor, mask=mask)
        assert reference.worst_error(reference.load_matrices(tmp_path / "out.nii"), expected) < 1e-4


def test_each_downsampled_voxel_lies_at_the_centre_of_its_block(run_jdti, field, tmp_path):
    run_jdti("downsample", field, tmp_path / "out.nii", "--factor", "2,3,4")
    output = nib.load(tmp_path / "out.nii")
    assert output.shape == (7, 4, 2, 6)
    for voxel, centre in [((0, 0, 0), (0.5, 1, 1.5)), ((3, 2, 1), (6.5, 7, 5.5))]:
        np.testing.assert_allclose(output.affine @ [*voxel, 1], AFFINE @ [*centre, 1], atol=1e-4)


@pytest.mark.parametrize("job", [["smooth", "--radius", 2], ["downsample", "--factor", 3, "--antialias"]])
def test_threads_and_slabs_change_no_byte(run_jdti, tmp_path, job):
    run_jdti("phantom", tmp_path / "in.nii", "--size", "70,60,50")
    whole = run_jdti(*job, tmp_path / "in.nii", tmp_path / "whole.nii", "--threads", 1)
    slabs = run_jdti(*job, tmp_path / "in.nii", tmp_path / "slabs.nii", "--threads", 5, "--max-memory", 3)
    assert (tmp_path / "whole.nii").read_bytes() == (tmp_path / "slabs.nii").read_bytes()
    assert whole.stderr.splitlines()[:2] == slabs.stderr.splitlines()[:2]


@pytest.mark.parametrize("shape", [(1, 1, 1), (6, 5, 1)])
@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1e3])
def test_an_isotropic_voxel_or_slice_in_any_unit_is_unchanged(run_jdti, tmp_path, shape, unit):
    values = np.broadcast_to(np.float32([unit, 0, 0, unit, 0, unit]), (*shape, 6))
    run_jdti("smooth", save(tmp_path / "in.nii", values), tmp_path / "out.nii")
    np.testing.assert_allclose(nib.load(tmp_path / "out.nii").get_fdata(), values, rtol=1e-6)


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        (["smooth", "IN", "--sigma", "-1"], 2, "--sigma"),
        (["smooth", "IN", "--sigma", "nan"], 2, "--sigma"),
        (["smooth", "IN", "--sigma", "2,5"], 2, "three"),
        (["smooth", "IN", "--sigma", "1", "--radius", "1"], 2, "--radius"),
        (["smooth", "IN", "--radius", "1.5"], 2, "whole number"),
        (["smooth", "IN", "--floor", "-1"], 2, "--floor"),
        (["smooth", "IN", "--mask", ""], 2, "--mask"),
        (["downsample", "IN", "--factor", "0"], 2, "--factor"),
        (["downsample", "IN"], 2, "--factor"),
        (["downsample", "IN", "--factor", "2", "--min-coverage", "50"], 2, "--min-coverage"),
        (["smooth", "IN", "--mask", "shifted.nii"], 1, "shifted.nii: is on another grid"),
        (["smooth", "IN", "--mask", "small.nii"], 1, "4x4x4"),
        (["smooth", "small.nii"], 1, "small.nii"),
        (["smooth", "missing.nii"], 1, "missing.nii"),
    ],
)
def test_a_bad_call_gets_one_line_and_no_output(run_jdti, field, tmp_path, arguments, status, words):
    save(tmp_path / "shifted.nii", np.ones((13, 11, 7), np.uint8), AFFINE + np.eye(4, k=3))
    save(tmp_path / "small.nii", np.ones((4, 4, 4), np.float32))
    before = set(tmp_path.iterdir())
    command, source, *options = [field if word == "IN" else word for word in arguments]
    error = run_jdti(command, source, "out.nii", *options, status=status, cwd=tmp_path).stderr
    assert words in error and error.count("\n") == 1
    assert set(tmp_path.iterdir()) == before


def test_mrtrix_reads_what_we_make_of_its_fit(run_jdti, run_peer, tmp_path):
    from dipy.data import get_fnames

    scan, bval, bvec = get_fnames(name="small_64D")
    # DIPY keeps the directions as rows, with NaN for the unweighted volume.
    np.savetxt(tmp_path / "bvec", np.nan_to_num(np.loadtxt(bvec)).reshape(-1, 3).T)
    run_peer("dwi2tensor", scan, "-fslgrad", tmp_path / "bvec", bval, tmp_path / "fit.nii")
    assert "diagonal" in run_jdti("smooth", tmp_path / "fit.nii", tmp_path / "out.nii.gz", "--sigma", 1.5).stderr
    run_peer("tensor2metric", tmp_path / "out.nii.gz", "-adc", tmp_path / "md.nii", "-fa", tmp_path / "fa.nii")

    fit = nib.load(tmp_path / "fit.nii")
    expected = reference.smooth(
        reference.load_matrices(fit.get_filename(), "diagonal"), 1.5 / np.float64(fit.header.get_zooms()[:3])
    )
    values = np.linalg.eigvalsh(expected)
    anisotropy = np.sqrt(1.5 * values.var(-1) / (values**2).mean(-1))
    np.testing.assert_allclose(nib.load(tmp_path / "md.nii").get_fdata(), values.mean(-1), rtol=1e-4)
    np.testing.assert_allclose(nib.load(tmp_path / "fa.nii").get_fdata(), anisotropy, atol=1e-4)
