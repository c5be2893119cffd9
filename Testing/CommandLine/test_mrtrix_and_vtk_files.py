"""MRtrix's own format against mrconvert, legacy VTK against SimpleITK, and tensors assembled from parts."""

import itertools
import json

import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose, assert_array_equal
from tensor_files import nifti_image, nifti_in_world, oblique_affine, random_tensors, to_components

WORLD, AFFINE = random_tensors(), oblique_affine(-1)
SIGNS = np.random.default_rng(0).choice([-1, 1], (24, 4))
STRIDES = [
    ",".join(map(str, ranks * signs)) for ranks, signs in zip(itertools.permutations([1, 2, 3, 4]), SIGNS, strict=True)
]


@pytest.fixture
def jdti(run_jdti, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nifti_image(WORLD, AFFINE, "mrtrix").to_filename("t.nii")
    return run_jdti


@pytest.fixture
def through_mrtrix(run_peer):
    """An image as MRtrix reads it, on the axes of t.nii."""

    def read(name):
        run_peer("mrconvert", name, "back.nii", "-strides", "t.nii", "-datatype", "float64", "-force")
        return nib.load("back.nii", mmap=False)

    return read


def assert_same(actual, expected, tolerance=2e-8):
    assert_allclose(actual.affine, expected.affine, atol=1e-4)
    assert_allclose(actual.get_fdata(), expected.get_fdata(), atol=tolerance)


@pytest.mark.heavy
def test_every_order_of_strides_gives_the_result_of_the_nifti_twin(jdti, run_peer, through_mrtrix):
    jdti("smooth", "t.nii", "expected.nii", "--sigma", 3)
    for strides, ending in zip(STRIDES, itertools.cycle([".mif", ".mif.gz", ".mih"]), strict=False):
        run_peer("mrconvert", "t.nii", f"in{ending}", "-strides", strides, "-force")
        jdti("smooth", f"in{ending}", f"out{ending}", "--sigma", 3, "--force")
        assert_same(through_mrtrix(f"out{ending}"), nib.load("expected.nii"))


@pytest.mark.parametrize(
    "datatype", ["float32be", "float64le", "float64be", "int8", "int16be", "uint16le", "int32le", "int64be"]
)
def test_every_type_and_its_scaling(jdti, run_peer, through_mrtrix, datatype):
    scaling = [] if "float" in datatype else ["-scaling", "-1e-3,1e-7" if datatype[0] == "u" else "0,2e-5"]
    run_peer("mrconvert", "t.nii", "in.mif", "-datatype", datatype, *scaling)
    jdti("convert", "in.mif", "out.nii", "--to", "mrtrix")
    assert_same(nib.load("out.nii"), through_mrtrix("in.mif"))


def test_keys_and_the_axes_that_they_refer_to_are_kept(jdti, run_peer):
    keys = "-set_property PhaseEncodingDirection j- -set_property comments kept"
    run_peer("mrconvert", "t.nii", "in.mif", "-strides", "3,-2,4,1", *keys.split())
    jdti("denoise", "in.mif", "out.mif.gz")
    for option in ["-property", "PhaseEncodingDirection"], ["-property", "comments"], ["-strides"], ["-size"]:
        assert run_peer("mrinfo", "out.mif.gz", *option).stdout == run_peer("mrinfo", "in.mif", *option).stdout != ""


@pytest.mark.parametrize("name", ["mask.mif", "mask.mif.gz"])
def test_masks_of_bits_and_references(jdti, run_peer, through_mrtrix, name):
    inside = np.random.default_rng(1).random(WORLD.shape[:3]) > 0.3
    nib.Nifti1Image(np.uint8(inside), AFFINE).to_filename("mask.nii")
    run_peer("mrconvert", "mask.nii", name, "-datatype", "bit", "-strides", "2,-3,1")
    jdti("smooth", "t.nii", "a.nii", "--mask", "mask.nii")
    jdti("smooth", "t.nii", "b.nii", "--mask", name, "--mask-out", "kept.mif")
    assert_array_equal(nib.load("a.nii").dataobj, nib.load("b.nii").dataobj)
    assert_array_equal(through_mrtrix("kept.mif").dataobj, inside & WORLD.any((3, 4)))
    jdti("resample", "t.nii", "c.mif", "--like", name)
    assert_same(through_mrtrix("c.mif"), nib.load("t.nii"))


@pytest.mark.parametrize("convention", ["fsl", "ants"])
def test_other_layouts_to_and_inside_mif(jdti, run_peer, through_mrtrix, convention):
    nifti_image(WORLD, AFFINE, convention).to_filename("other.nii")
    jdti("convert", "other.nii", "ours.mif")
    assert_same(through_mrtrix("ours.mif"), nib.load("t.nii"))
    # mrconvert moves the values and leaves their meaning.
    run_peer("mrconvert", "other.nii", "theirs.mif")
    jdti("smooth", "theirs.mif", "same.mif", "--sigma", 0)
    jdti("convert", "same.mif", "out.nii", "--to", "mrtrix")
    assert_allclose(nifti_in_world("out.nii", "mrtrix"), WORLD, atol=2e-8)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        (b"layout: +0,+1,+2,+3", b"layout: +0,+1,+1,+3", "a different rank"),
        (b"datatype: Float32", b"datatype: CFloat32", "mrconvert -datatype"),
        (b"dim: 9,8,7,6", b"dim: 9,8,9,6", "truncated"),
        (b"vox:", b"fox:", "'vox'"),
        (b"file: . ", b"file: x ", "data file"),
    ],
)
def test_a_damaged_header_is_explained(jdti, tmp_path, old, new, cause):
    jdti("convert", "t.nii", "t.mif")
    (tmp_path / "bad.mif").write_bytes((tmp_path / "t.mif").read_bytes().replace(old, new))
    assert cause in jdti("info", "bad.mif", status=1).stderr


@pytest.mark.parametrize("binary, six", list(itertools.product([False, True], repeat=2)))
def test_legacy_vtk(jdti, tmp_path, binary, six):
    def array(values):
        values = np.float32(values).transpose(2, 1, 0, 3)
        return (values.astype(">f4").tobytes() if binary else " ".join(map(str, values.ravel())).encode()) + b"\n"

    start = b"# vtk DataFile Version 3.0\n\n%s\nDATASET STRUCTURED_POINTS\n" % (b"BINARY" if binary else b"ASCII")
    start += b"DIMENSIONS 9 8 7\nSPACING 1 2 3\nORIGIN 4 5 6\nPOINT_DATA 504\n"
    start += b"SCALARS size float\nLOOKUP_TABLE default\n" + array(WORLD[..., 0, :1])
    nine = WORLD.reshape(9, 8, 7, 9)
    tensors = (
        b"TENSORS6 t float\n" + array(nine[..., [0, 4, 8, 1, 5, 2]]) if six else b"TENSORS t float\n" + array(nine)
    )
    (tmp_path / "t.vtk").write_bytes(start + tensors)
    (tmp_path / "scalar.vtk").write_bytes(start)

    jdti("convert", "t.vtk", "t.mha", "--mask", "scalar.vtk")
    ours = sitk.ReadImage("t.mha")
    assert_array_equal(sitk.GetArrayFromImage(ours).transpose(2, 1, 0, 3), np.float32(to_components(WORLD)))
    assert (ours.GetSpacing(), ours.GetOrigin(), ours.GetDirection()) == ((1, 2, 3), (4, 5, 6), tuple(np.eye(3).flat))


def test_a_public_vtk_file(jdti, data):
    jdti("convert", data / "vtk" / "tensors.vtk", "t.mha")
    assert_array_equal(sitk.GetArrayFromImage(sitk.ReadImage("t.mha"))[0, 0, 2], [1, 2, 3, 5, 6, 4])


def test_what_dtifit_writes_by_default_gives_the_fa_of_fsl(jdti, data):
    prefix = data / "fsl-eigen" / "dti"
    assert "jdti assemble" in jdti("smooth", f"{prefix}_V1.nii.gz", "o.nii", status=1).stderr
    jdti("assemble", "tensor.nii.gz", "--dtifit", prefix)
    jdti("metrics", "tensor.nii.gz", "--fa", "fa.nii", "--v1", "v1.nii")
    fa = nib.load(f"{prefix}_FA.nii.gz").get_fdata()
    assert_allclose(nib.load("fa.nii").get_fdata(), fa, atol=2e-6)
    agreement = (nib.load("v1.nii").get_fdata() * nib.load(f"{prefix}_V1.nii.gz").get_fdata()).sum(-1)
    assert np.abs(agreement[fa > 0.4]).min() > 0.9999
    assert "x_L1.nii.gz: is missing" in jdti("assemble", "o.nii", "--dtifit", "x", status=1).stderr


def test_six_files_of_components(jdti):
    affine, names = oblique_affine(), [f"t{axes}.nii.gz" for axes in ("xx", "xy", "xz", "yy", "yz", "zz")]
    stored = nifti_image(WORLD, affine, "ants").get_fdata()[:, :, :, 0, [0, 1, 3, 2, 4, 5]]
    for name, values in zip(names, np.moveaxis(stored, 3, 0), strict=True):
        nib.Nifti1Image(np.float32(values), affine).to_filename(name)
    jdti("assemble", "--components", *names, "out.nii")
    assert_allclose(nifti_in_world("out.nii", "fsl"), WORLD, atol=2e-9)
    assert json.loads(jdti("info", "out.nii", "--json").stdout)["frame"] == "fsl"

    assert "another name" in jdti("assemble", names[1], "--components", *names, "--force", status=2).stderr
    jdti("assemble", "o.nii", "--components", *names[:5], status=2)
    swapped = [names[i] for i in (0, 3, 5, 1, 2, 4)]
    assert "diagonal" in jdti("assemble", "o.nii", "--components", *swapped, status=1).stderr
    nib.Nifti1Image(np.float32(stored[..., 0]), np.eye(4)).to_filename(names[4])
    assert "another grid" in jdti("assemble", "o.nii", "--components", *names, status=1).stderr
