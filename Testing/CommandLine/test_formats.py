"""Every form of a tensor file gives one result, and is written back as it came."""

import gzip
import json

import nibabel as nib
import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
import tensor_files as files
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation
from tensor_reference import load_matrices, smooth, worst_error

TILT = Rotation.from_rotvec([1.0, 0.5, -0.3]).as_matrix()


def nifti(convention, reshape=None, fields=(), **options):
    def save(path, world, affine):
        image = files.nifti_image(world, affine, convention, **options)
        if reshape:
            image = type(image)(reshape(image.get_fdata(), world, affine), affine, dtype=image.get_data_dtype())
        for name, value in dict(fields).items():
            image.header[name] = value
        image.to_filename(path)

    return save


def along_voxels(world, affine):
    return files.turned(world, files.frame_to_ras("voxel", affine).T)


def camino(_, world, affine):
    tensors = files.to_components(along_voxels(world, affine))
    inside = tensors.any(-1, keepdims=True)
    log_signal = np.broadcast_to(5 + np.arange(world.shape[0])[:, None, None, None], inside.shape)
    return np.concatenate([np.where(inside, 0, -1), log_signal, np.where(inside, tensors, 1e-3)], -1)


def whole_matrices(_, world, affine):
    return along_voxels(world, affine).reshape(*world.shape[:3], 1, 9)


def vector_image(_, world, affine):
    return files.to_components(along_voxels(world, affine))[:, :, :, None]


def nrrd_file(**options):
    return lambda path, world, affine: files.save_nrrd(path, world, affine, **options)


def metaimage(compress):
    def save(path, world, affine):
        image = sitk.GetImageFromArray(files.to_components(along_voxels(world, affine)).transpose(2, 1, 0, 3), True)
        spacing = np.linalg.norm(affine[:3, :3], axis=0)
        image.SetSpacing(spacing)
        image.SetDirection((files.LPS @ affine[:3, :3] / spacing).ravel())
        image.SetOrigin(files.LPS @ affine[:3, 3])
        sitk.WriteImage(image, path, compress)

    return save


FORMS = {
    "fsl.nii": nifti("fsl"),
    "fsl.nii.gz": nifti("fsl"),
    "big-endian.nii": nifti("fsl", endian=">"),
    "mrtrix.nii": nifti("mrtrix"),
    "tortoise.nii": nifti("mrtrix", fields={"descrip": b""}),
    "ants.nii.gz": nifti("ants"),
    "no-intent.nii": nifti("ants", fields={"intent_code": 0}),
    "dipy.nii.gz": nifti("ants", dtype=np.float64),
    "afni.nii": nifti("ants", reshape=lambda values, *_: values[:, :, :, 0]),
    "vector.nii": nifti("ants", reshape=vector_image, fields={"intent_code": 1007}),
    "matrices.nii": nifti("ants", reshape=whole_matrices, fields={"intent_code": 1004}),
    "camino.nii": nifti("ants", reshape=camino),
    "two.nii": nifti("fsl", kind=nib.Nifti2Image),
    "two-big.nii.gz": nifti("ants", kind=nib.Nifti2Image, endian=">", dtype=np.float64),
    "pair.hdr": nifti("fsl", kind=nib.Nifti1Pair),
    "pair.img.gz": nifti("mrtrix", kind=nib.Nifti2Pair),
    "six.nrrd": nrrd_file(encoding="raw"),
    "lps.nrrd": nrrd_file(space="LPS", measurement=TILT),
    "teem.nrrd": nrrd_file(components=7, encoding="raw", measurement=TILT),
    "teem.nhdr": nrrd_file(components=7, space="LAS"),
    "slicer.nhdr": nrrd_file(components=9, encoding="raw", measurement=-TILT),
    "planar.nrrd": nrrd_file(components=7, last=True),
    "list.nrrd": nrrd_file(kinds=["list", "domain", "domain", "domain"]),
    "itk.mha": metaimage(False),
    "packed.mha": metaimage(True),
    "packed.mhd": metaimage(True),
}


@pytest.fixture(scope="module", params=["random", "real"])
def field(request):
    """Tensors in RAS, their affine, and the same smoothed. The two grids differ in handedness."""
    if request.param == "random":
        world, affine = files.random_tensors(), files.oblique_affine()
    else:
        path = request.getfixturevalue("data") / "fsl" / "axis_tensor.nii.gz"
        affine = nib.load(path).affine
        world = files.turned(load_matrices(path)[8:30, 25:40, 14:24], files.frame_to_ras("fsl", affine))
    return world, affine, smooth(world, 1.9 / np.linalg.norm(affine[:3, :3], axis=0))


@pytest.fixture
def info(run_jdti):
    return lambda *arguments: json.loads(run_jdti("info", "--json", *arguments).stdout)


@pytest.fixture
def in_world(run_jdti, tmp_path):
    def load(path, *options):
        run_jdti("convert", path, tmp_path / "world.nii", "--to", "mrtrix", "--force", *options)
        return files.nifti_in_world(tmp_path / "world.nii", "mrtrix"), nib.load(tmp_path / "world.nii").affine

    return load


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_one_result(run_jdti, in_world, tmp_path, field, name):
    world, affine, expected = field
    FORMS[name](tmp_path / name, world, affine)
    folder = tmp_path / "données à 100%"
    folder.mkdir()
    output = folder / f"lissé 1 {name.upper()}"
    run_jdti("smooth", tmp_path / name, output, "--sigma", 1.9)
    actual, actual_affine = in_world(output)
    assert worst_error(actual, expected) < 1e-4
    assert_allclose(actual_affine, affine, atol=1e-4)


@pytest.mark.parametrize("name", [name for name in FORMS if name.endswith((".nii", ".gz", ".hdr"))])
def test_nifti_headers_come_back_unchanged(run_jdti, tmp_path, name):
    FORMS[name](tmp_path / name, files.random_tensors(), files.oblique_affine())
    image = nib.load(tmp_path / name, mmap=False)
    image = type(image)(np.asarray(image.dataobj), None, image.header)
    fields = {"aux_file": b"aux", "intent_name": b"DTI", "cal_max": 3e-3, "slice_code": 1, "toffset": 2, "dim_info": 57}
    for key, value in fields.items():
        image.header[key] = value
    image.header.extensions += [
        nib.nifti1.Nifti1Extension(6, b"made by a scanner"),
        nib.nifti1.Nifti1Extension(4, b"x" * 70000),
    ]
    image.to_filename(tmp_path / name)
    run_jdti("smooth", tmp_path / name, tmp_path / f"out-{name}")
    before, after = (nib.load(tmp_path / path).header for path in (name, f"out-{name}"))
    if b"MRtrix" in before["descrip"].item():
        before["descrip"] = before["descrip"].item() + b"; processed by jdti"
    assert after.binaryblock == before.as_byteswapped("=").binaryblock
    assert after.extensions == before.extensions


@pytest.mark.parametrize("name", [name for name in FORMS if name.endswith((".nrrd", ".nhdr"))])
def test_nrrd_headers_come_back_unchanged(run_jdti, tmp_path, field, name):
    world, affine, expected = field
    extra = {"content": "a head", "labels": ["a b", "c", "d", "e"], "space units": ["mm"] * 3, "DWMRI_b-value": "1000"}
    FORMS[name](tmp_path / name, world, affine)
    values, before = nrrd.read(str(tmp_path / name))
    before.pop("data file", None)
    nrrd.write(str(tmp_path / name), values, before := before | extra)
    run_jdti("smooth", tmp_path / name, tmp_path / f"out-{name}", "--sigma", 1.9)
    output, after = nrrd.read(str(tmp_path / f"out-{name}"))
    for key in before.keys() - {"data file"}:
        assert_array_equal(after[key], before[key])
    assert worst_error(files.nrrd_in_world(tmp_path / f"out-{name}")[0], expected) < 1e-4
    if name.startswith("teem"):
        assert_array_equal(output[0], world.any((-1, -2)))


@pytest.mark.parametrize("name", ["itk.mha", "packed.mha", "packed.mhd"])
def test_simpleitk_reads_our_metaimage(run_jdti, tmp_path, name):
    FORMS[name](tmp_path / name, files.random_tensors((40, 50, 30)), files.oblique_affine(-1))
    text = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(text.replace(b"DimSize", b"Subject = 7\nDimSize", 1))
    run_jdti("convert", tmp_path / name, tmp_path / f"out-{name}", "--max-memory", 1)
    before, after = (sitk.ReadImage(tmp_path / path) for path in (name, f"out-{name}"))
    assert_array_equal(sitk.GetArrayFromImage(after), sitk.GetArrayFromImage(before))
    assert_allclose(after.GetDirection() + after.GetOrigin(), before.GetDirection() + before.GetOrigin(), atol=1e-12)
    assert after.GetMetaData("Subject") == "7"


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "u2", "i4", ">u4", "i8", "f4"])
def test_scaled_numbers_are_read_as_nibabel_reads_them(run_jdti, tmp_path, dtype):
    stored = np.round(files.to_components(files.random_tensors()) * 3e4 + 50).astype(dtype)
    header = nib.Nifti1Header(endianness=">" if ">" in dtype else "<")
    header.set_data_shape(stored.shape)
    header.set_data_dtype(stored.dtype)
    header["scl_slope"], header["scl_inter"], header["vox_offset"] = 2.0**-15, -50 * 2.0**-15, 352
    (tmp_path / "in.nii").write_bytes(header.binaryblock + bytes(4) + stored.tobytes("F"))
    run_jdti("convert", tmp_path / "in.nii", tmp_path / "out.nii")
    assert nib.load(tmp_path / "out.nii").get_data_dtype() == np.float32
    assert_array_equal(nib.load(tmp_path / "out.nii").get_fdata(), nib.load(tmp_path / "in.nii").get_fdata())


@pytest.mark.parametrize("qform, sform", [(0, 0), (1, 0), (0, 1), (1, 1), (1, 2), (1, 4)])
def test_both_forms_are_chosen_as_nibabel_does_and_follow_the_grid(run_jdti, info, tmp_path, qform, sform):
    image = nib.Nifti1Image(files.to_components(files.random_tensors()), None)
    image.header.set_qform(files.oblique_affine(-1), qform)
    image.header.set_sform(np.diag([1, 1.1, 1, 1]) @ files.oblique_affine(1, shear=1e-3), sform)
    image.to_filename(tmp_path / "in.nii")
    before = nib.load(tmp_path / "in.nii")
    assert_allclose(info(tmp_path / "in.nii")["affine"], before.affine, atol=1e-6)

    run_jdti("downsample", tmp_path / "in.nii", tmp_path / "out.nii", "--factor", "2,3,1")
    after, blocks = nib.load(tmp_path / "out.nii"), nib.affines.from_matvec(np.diag([2.0, 3, 1]), [0.5, 1, 0])
    assert_allclose(after.affine, before.affine @ blocks, atol=1e-5)
    assert after.header["qform_code"] == qform
    if qform:
        assert_allclose(after.get_qform(), before.get_qform() @ blocks, atol=1e-5)


def test_spacing_in_microns_is_taken_in_millimetres(run_jdti, info, tmp_path):
    image = files.nifti_image(files.random_tensors(), np.diag([100, 100, 200, 1]), "fsl")
    image.header.set_xyzt_units("micron")
    image.to_filename(tmp_path / "in.nii")
    assert_allclose(info(tmp_path / "in.nii")["spacing"], [0.1, 0.1, 0.2])
    run_jdti("downsample", tmp_path / "in.nii", tmp_path / "out.nii", "--factor", 2)
    assert nib.load(tmp_path / "out.nii").header.get_zooms()[:3] == (200, 200, 400)


def test_camino_keeps_its_exit_code_and_signal(run_jdti, tmp_path):
    world = files.random_tensors((8, 8, 6))
    world[4:6] = 0
    FORMS["camino.nii"](tmp_path / "in.nii", world, np.eye(4))
    run_jdti("downsample", tmp_path / "in.nii", tmp_path / "out.nii", "--factor", 2)
    output = nib.load(tmp_path / "out.nii").get_fdata()
    assert_array_equal(output[:, 1, 1, :2], [[0, 5], [0, 7.5], [-1, 0], [0, 11.5]])


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i2", "u4", "i8", "f4", "f8"])
def test_masks_of_any_type_and_format(run_jdti, info, tmp_path, dtype):
    affine = files.oblique_affine()
    files.nifti_image(files.random_tensors(), affine, "fsl").to_filename(tmp_path / "in.nii")
    mask = np.zeros((9, 8, 7), dtype)
    mask[3:5] = {"f": 1e-30, "i": -1, "u": np.iinfo(mask.dtype).max // 2 + 1 if "u" in dtype else 0}[mask.dtype.kind]
    mask[6] = np.nan if "f" in dtype else 0
    nib.Nifti1Image(mask[..., None], affine + 1e-4 * np.eye(4, k=3), dtype=dtype).to_filename(tmp_path / "mask.nii.gz")
    header = {"space": "RAS", "space directions": affine[:3, :3].T, "space origin": affine[:3, 3]}
    nrrd.write(str(tmp_path / "mask.nrrd"), mask, header)
    for name in "mask.nii.gz", "mask.nrrd":
        assert info(tmp_path / "in.nii", "--mask", tmp_path / name)["foreground"] == 2 * 8 * 7


@pytest.mark.parametrize("convention", files.NIFTI_CONVENTIONS)
@pytest.mark.parametrize("shape", [(5, 4, 3), (5, 4, 1), (1, 1, 1)])
@pytest.mark.parametrize("eigenvalues", [(1, 1, 1), (3, 2, 1)])
def test_aligned_and_isotropic_fields_are_detected(info, tmp_path, convention, shape, eigenvalues):
    image = files.nifti_image(np.tile(1e-12 * np.diag(eigenvalues), (*shape, 1, 1)), np.eye(4), convention)
    nib.Nifti1Image(image.get_fdata().reshape(*shape, 6), np.eye(4)).to_filename(tmp_path / "in.nii")
    assert info(tmp_path / "in.nii")["order"] == files.NIFTI_CONVENTIONS[convention][0]


def test_one_voxel_of_foreground_is_found_and_none_is_no_error(run_jdti, info, tmp_path):
    values = np.zeros((90, 90, 40, 6), np.float32)
    nib.Nifti1Image(values, np.eye(4)).to_filename(tmp_path / "zero.nii")
    run_jdti("smooth", tmp_path / "zero.nii", tmp_path / "out.nii")
    assert not nib.load(tmp_path / "out.nii").get_fdata().any()
    values[17, 4, 39, :3] = 1
    nib.Nifti1Image(values, np.eye(4)).to_filename(tmp_path / "one.nii")
    assert info(tmp_path / "one.nii")["order"] == "diagonal"


@pytest.mark.parametrize("name", ["out.nii", "out.nii.gz", "out.nrrd", "out.mha"])
def test_an_unclear_order_is_asked_for_and_then_remembered(run_jdti, in_world, tmp_path, name):
    both = np.tile([3, 0.1, 1, 1, 0.1, 3.0], (6, 6, 6, 1)) * [1, 1, 0.9, 1, 1, 1]
    nib.Nifti1Image(both, files.oblique_affine()).to_filename(tmp_path / "in.nii")
    assert "--order" in run_jdti("smooth", tmp_path / "in.nii", tmp_path / name, status=1).stderr
    run_jdti("smooth", tmp_path / "in.nii", tmp_path / name, "--order", "lower", "--frame", "lps")
    assert worst_error(in_world(tmp_path / name)[0], files.turned(files.to_matrices(both, "lower"), files.LPS)) < 1e-5


@pytest.mark.parametrize("name", ["ants.nii.gz", "six.nrrd", "itk.mha"])
def test_options_that_overrule_a_header_are_remembered(run_jdti, info, tmp_path, name):
    FORMS[name](tmp_path / name, files.random_tensors(), files.oblique_affine())
    run_jdti("smooth", tmp_path / name, tmp_path / f"out-{name}", "--order", "diagonal", "--frame", "fsl")
    found = info(tmp_path / f"out-{name}")
    assert (found["order"], found["order_basis"], found["frame"]) == ("diagonal", "stated", "fsl")


def test_eight_components_in_another_order_are_remembered(run_jdti, info, tmp_path):
    values = np.tile([0, 5, 3, 0.1, 2, 0.2, 0.3, 1], (3, 3, 3, 1))
    nib.Nifti1Image(values, np.eye(4)).to_filename(tmp_path / "in.nii")
    run_jdti("smooth", tmp_path / "in.nii", tmp_path / "out.nii", "--order", "lower")
    assert info(tmp_path / "out.nii")["order"] == "lower"


def test_values_outweigh_a_copied_header(run_jdti, info, tmp_path):
    world, affine = files.random_tensors(), files.oblique_affine()
    nifti("fsl", fields={"descrip": b"MRtrix version: 3.0.3"})(tmp_path / "mrconvert.nii", world, affine)
    assert info(tmp_path / "mrconvert.nii")["order"] == "upper"
    nifti("ants", reshape=vector_image, fields={"intent_code": 1005})(tmp_path / "wrong.nii", world, affine)
    assert "--order" in run_jdti("smooth", tmp_path / "wrong.nii", tmp_path / "no.nii", status=1).stderr


@pytest.mark.parametrize("seed", range(8))
def test_zlib_unpacks_what_we_compress_and_packs_it_little_smaller(run_jdti, tmp_path, seed):
    """Runs of zeros of every length, among noise, among bytes of very unequal frequency, or among repeats."""
    random, size = np.random.default_rng(seed), (41, 50, 37)
    lengths = random.integers(1, [3, 70, 400, 40_000][seed % 4], np.prod(size))
    lengths = lengths[: np.searchsorted(lengths.cumsum(), np.prod(size)) + 1]
    inside = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)[: np.prod(size)].reshape(size, order="F")
    values = random.normal(1, 0.2, (*size, 6)).astype(np.float64 if seed == 4 else np.float32)
    values = {5: np.round(values, 1), 6: np.float32(values.astype(np.float16))}.get(seed, values) * inside[..., None]
    nib.Nifti1Image(values, np.eye(4)).to_filename(tmp_path / "in.nii")
    for name in "out.nii", "out.nii.gz":
        run_jdti("convert", tmp_path / "in.nii", tmp_path / name, "--order", "upper")
    plain, packed = (tmp_path / "out.nii").read_bytes(), (tmp_path / "out.nii.gz").read_bytes()
    assert gzip.decompress(packed) == plain
    assert len(packed) < (1.4 if seed in (5, 6) else 1.05) * len(gzip.compress(plain, 1))


def test_gzip_of_many_members_and_with_padding(in_world, tmp_path):
    world = files.random_tensors((30, 30, 20))
    plain = files.nifti_image(world, np.eye(4), "mrtrix").to_bytes()
    cuts = [0, 100, 100, 353, 70001, 300000, len(plain)]
    members = [gzip.compress(plain[a:b], 1) for a, b in zip(cuts, cuts[1:], strict=False)]
    (tmp_path / "in.nii.gz").write_bytes(b"".join(members) + bytes(512))
    assert_array_equal(in_world(tmp_path / "in.nii.gz")[0], world)


@pytest.mark.parametrize("name", ["fsl.nii", "fsl.nii.gz", "two-big.nii.gz", "teem.nrrd", "planar.nrrd", "packed.mha"])
@pytest.mark.parametrize("command", [["smooth"], ["downsample", "--factor", 2]])
def test_little_memory_gives_the_same_result(run_jdti, in_world, tmp_path, name, command):
    FORMS[name](tmp_path / name, np.tile(files.random_tensors(), (4, 4, 5, 1, 1)), files.oblique_affine())
    run_jdti(*command, tmp_path / name, tmp_path / f"whole-{name}")
    run_jdti(*command, tmp_path / name, tmp_path / f"slabs-{name}", "--max-memory", 1)
    assert_array_equal(in_world(tmp_path / f"slabs-{name}")[0], in_world(tmp_path / f"whole-{name}")[0])


def test_an_axis_too_long_for_nifti_1_is_written_as_nifti_2(run_jdti, tmp_path):
    files.save_nrrd(tmp_path / "in.nrrd", np.tile(np.eye(3), (40000, 1, 1, 1, 1)), np.eye(4))
    run_jdti("convert", tmp_path / "in.nrrd", tmp_path / "out.nii")
    assert nib.load(tmp_path / "out.nii").shape == (40000, 1, 1, 1, 6)
