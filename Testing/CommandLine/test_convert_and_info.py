"""jdti convert and info, against the conventions as NumPy computes them and against other packages."""

import json

import nibabel as nib
import nrrd
import numpy as np
import pytest
import tensor_files as files
from numpy.testing import assert_allclose, assert_array_equal
from tensor_reference import automatic_floor, load_matrices, worst_error


@pytest.mark.parametrize(
    "affine", [files.oblique_affine(1), files.oblique_affine(-1, shear=2e-3)], ids=["right", "left"]
)
@pytest.mark.parametrize("source", files.NIFTI_CONVENTIONS)
def test_every_pair_of_conventions(run_jdti, tmp_path, source, affine):
    world = files.random_tensors()
    files.nifti_image(world, affine, source).to_filename(tmp_path / "in.nii")
    for target, (order, frame) in files.NIFTI_CONVENTIONS.items():
        output = tmp_path / f"{target}.nii.gz"
        run_jdti("convert", tmp_path / "in.nii", output, "--to", target)
        assert worst_error(files.nifti_in_world(output, target), world) < 1e-6
        found = json.loads(run_jdti("info", "--json", output).stdout)
        assert (found["order"], found["frame"]) == (order, frame)
        assert (nib.load(output).header["intent_code"] == 1005) == (target == "ants")
        assert target == "mrtrix" or b"MRtrix" not in nib.load(output).header["descrip"].item()
    for options, components in ([], 7), (["--to", "teem"], 7), (["--to", "slicer"], 9), (["--to", "ants"], 6):
        run_jdti("convert", tmp_path / "in.nii", tmp_path / "out.nrrd", "--force", *options)
        tensors, nrrd_affine = files.nrrd_in_world(tmp_path / "out.nrrd")
        assert nrrd.read_header(str(tmp_path / "out.nrrd"))["sizes"][0] == components
        assert worst_error(tensors, world) < 1e-6
        assert_allclose(nrrd_affine, affine, atol=1e-5)
        run_jdti("convert", tmp_path / "out.nrrd", tmp_path / "back.nii", "--to", source, "--force")
        assert worst_error(files.nifti_in_world(tmp_path / "back.nii", source), world) < 1e-6
        assert_allclose(nib.load(tmp_path / "back.nii").get_qform(), affine, atol=1e-2)


@pytest.mark.parametrize(
    "scale, unit", [(1, "mm^2/s"), (1e-6, "m^2/s"), (1e3, "um^2/ms"), (1e6, "um^2/s"), (1e12, None)]
)
def test_scale_changes_the_unit(run_jdti, tmp_path, scale, unit):
    world = files.random_tensors()
    files.nifti_image(world, np.eye(4), "mrtrix").to_filename(tmp_path / "in.nii")
    run_jdti("convert", tmp_path / "in.nii", tmp_path / "out.nii", "--scale", scale, "--type", "float64")
    assert_array_equal(files.nifti_in_world(tmp_path / "out.nii", "mrtrix"), world * scale)
    assert json.loads(run_jdti("info", "--json", tmp_path / "out.nii").stdout)["likely_unit"] == unit


@pytest.mark.parametrize(
    "name, options, status, words",
    [
        ("out.nrrd", ["--to", "fsl"], 2, ".nii"),
        ("out.nii", ["--to", "teem"], 2, ".nrrd"),
        ("out.nii", ["--scale", "0"], 2, "--scale"),
        ("out.nii", ["--scale", "1e60"], 1, "--scale"),
        ("out.png", [], 1, ".nii.gz"),
        ("out.mif", ["--to", "fsl"], 2, ".nii"),
    ],
)
def test_impossible_requests(run_jdti, tmp_path, name, options, status, words):
    files.nifti_image(files.random_tensors(), np.eye(4), "fsl").to_filename(tmp_path / "in.nii")
    assert words in run_jdti("convert", tmp_path / "in.nii", tmp_path / name, *options, status=status).stderr
    assert not (tmp_path / name).exists()


def test_info_counts_and_convert_clears_faulty_voxels(run_jdti, tmp_path):
    world = files.random_tensors()
    world[4, 4, :3] = np.diag([1e-3, 1e-3, -1e-5])
    world[5, 5, :2] = np.diag([1e-3, 1e-3, 1e-6])
    values = files.to_components(world, "diagonal")
    values[6, 6, 6, 1], values[7, 7, 6, 4] = np.nan, -np.inf
    path = tmp_path / 'a "quoted" é.nii'
    nib.Nifti1Image(values, files.oblique_affine(-1)).to_filename(path)
    found = json.loads(run_jdti("info", "--json", path).stdout)
    counts = {"background": 49, "non_finite": 2, "non_positive": 3, "under_auto_floor": 5, "foreground": 504 - 51}
    assert found == found | counts | {"file": str(path), "size": [9, 8, 7], "orientation": "LAS", "order": "diagonal"}
    assert found["auto_floor"] == pytest.approx(automatic_floor(files.to_matrices(values, "diagonal")))
    assert found["order_evidence"]["diagonal"] == pytest.approx(450 / 453)
    text = run_jdti("info", path).stdout
    assert all(part in text for part in ("9 x 8 x 7", "diagonal (detected)", "ras (assumed)", "mm^2/s", "49 voxels"))

    assert "2 non-finite" in run_jdti("convert", path, tmp_path / "out.nii").stderr
    values[6, 6, 6] = values[7, 7, 6] = 0
    assert_array_equal(nib.load(tmp_path / "out.nii").get_fdata(), values)


def test_a_detached_output_spares_the_data_of_its_input(run_jdti, tmp_path):
    files.save_nrrd(tmp_path / "a.nhdr", files.random_tensors(), np.eye(4), components=9, encoding="raw")
    before = (tmp_path / "a.raw").read_bytes()
    run_jdti("convert", tmp_path / "a.nhdr", tmp_path / "a.mhd", "--force")
    assert (tmp_path / "a.raw").read_bytes() == before
    assert json.loads(run_jdti("info", "--json", tmp_path / "a.mhd").stdout)["non_positive"] == 0


@pytest.mark.parametrize("reverse_x", [False, True])
def test_mrtrix_finds_its_own_directions_in_an_fsl_fit(run_jdti, run_peer, data, tmp_path, reverse_x):
    def copy(source, name):
        # Reversing the voxels changes the handedness, and with it neither FSL's b-vectors nor its components.
        image = nib.load(source)
        (image.as_reoriented(np.array([[0, -1], [1, 1], [2, 1]])) if reverse_x else image).to_filename(tmp_path / name)
        return tmp_path / name

    gradients = "-fslgrad", data / "dwi" / "axis.bvec", data / "dwi" / "axis.bval"
    mask = copy(data / "dwi" / "axis_mean_b0_brain_mask.nii.gz", "mask.nii")
    run_peer(
        "dwi2tensor", copy(data / "dwi" / "axis.nii.gz", "dwi.nii"), tmp_path / "own.nii", *gradients, "-mask", mask
    )
    run_jdti(
        "convert", copy(data / "fsl" / "axis_tensor.nii.gz", "fsl.nii"), tmp_path / "ours.nii.gz", "--to", "mrtrix"
    )
    maps = []
    for name in "own.nii", "ours.nii.gz":
        run_peer("tensor2metric", tmp_path / name, "-vector", tmp_path / f"v1-{name}")
        maps.append(nib.as_closest_canonical(nib.load(tmp_path / f"v1-{name}")).get_fdata())
    fa = np.linalg.norm(maps, axis=-1)
    white = (fa > 0.4).all(0)
    cosines = np.abs((maps[0] * maps[1]).sum(-1))[white] / fa.prod(0)[white]
    angle = np.degrees(np.arccos(np.median(cosines)))
    print(f"median angle {angle:.2f} degrees in {white.sum()} voxels")
    assert white.sum() > 5000 and angle < 3


def test_fsl_to_ants_gives_the_file_that_ants_gave(run_jdti, data, tmp_path):
    run_jdti("convert", data / "fsl" / "axis_tensor.nii.gz", tmp_path / "out.nii.gz", "--to", "ants")
    theirs = load_matrices(data / "ants" / "axis_DT.nii.gz", "lower")
    assert worst_error(load_matrices(tmp_path / "out.nii.gz", "lower"), theirs) < 1e-6


@pytest.mark.parametrize("source, name", [("in.nii", "out.nrrd"), ("in.nii.gz", "out.nrrd"), ("in.nii.gz", "o t.nhdr")])
def test_teem_reads_our_nrrd(run_jdti, run_peer, tmp_path, source, name):
    world = files.random_tensors()
    files.nifti_image(world, files.oblique_affine(), "fsl").to_filename(tmp_path / source)
    run_jdti("convert", tmp_path / source, tmp_path / name)
    run_peer("teem-tend", "unmf", "-i", tmp_path / name, "-o", tmp_path / "lps.nrrd")
    values = np.moveaxis(nrrd.read(str(tmp_path / "lps.nrrd"))[0], 0, 3)
    assert worst_error(files.turned(files.to_matrices(values[..., 1:]), files.LPS), world) < 1e-6


@pytest.mark.parametrize("encoding, endian", [("raw", "big"), ("gzip", "big"), ("ascii", "little"), ("hex", "little")])
def test_we_read_teems_encodings(run_jdti, run_peer, tmp_path, encoding, endian):
    world = files.random_tensors()
    files.save_nrrd(tmp_path / "a.nrrd", world, files.oblique_affine(), components=7)
    run_peer("teem-unu", "permute", "-i", tmp_path / "a.nrrd", "-p", 1, 0, 2, 3, "-o", tmp_path / "b.nrrd")
    run_peer(
        "teem-unu",
        "save",
        "-i",
        tmp_path / "b.nrrd",
        "-f",
        "nrrd",
        "-e",
        encoding,
        "-en",
        endian,
        "-o",
        tmp_path / "c.nrrd",
    )
    run_jdti("convert", tmp_path / "c.nrrd", tmp_path / "out.nrrd")
    assert worst_error(files.nrrd_in_world(tmp_path / "out.nrrd")[0], world) < 1e-6


def test_fa_of_slicers_helix_equals_slicers(run_jdti, data, tmp_path):
    run_jdti("convert", data / "slicer-7" / "helix-DTI.nhdr", tmp_path / "out.nii", "--to", "fsl")
    tensors = load_matrices(tmp_path / "out.nii")
    inside = tensors.any((-1, -2))
    values = np.linalg.eigvalsh(tensors[inside])
    fa = np.zeros(inside.shape)
    fa[inside] = np.sqrt(1.5 * values.var(-1) / (values**2).mean(-1))
    theirs = nrrd.read(str(data / "slicer-7" / "helix-DTI-FractionalAnisotropy.nhdr"))[0]
    # Slicer ignores the confidence, and so has an FA for some of the background.
    theirs[nrrd.read(str(data / "slicer-7" / "helix-DTI.nhdr"))[0][0] < 0.5] = 0
    print(f"largest difference {np.abs(fa - theirs).max():.1e}")
    assert_allclose(fa, theirs, atol=1e-5)
