import json

import nibabel as nib
import nrrd
import numpy as np
import pytest
import scipy.io
import SimpleITK as sitk
import tensor_reference as reference
import world_tensors as world
from scipy import ndimage
from world_tensors import FLIP, rotation

SHAPE = (20, 18, 16)
AFFINE = world.centred(SHAPE, rotation(10, -20, 30) * [-2, 2.5, 3])
TARGET_SHAPE = (9, 8, 7)
TARGET = world.centred(TARGET_SHAPE, rotation(-40, 5, 15) * [2, 1.5, 2.5])


@pytest.fixture
def source(tmp_path):
    return world.save(tmp_path / "in", world.random_tensors(SHAPE), AFFINE)


@pytest.fixture
def resample(run_jdti, source, tmp_path):
    """Resamples on to the target through some transforms, and returns the tensors in RAS, or else the error."""
    like = scalar_image(tmp_path / "like.nii.gz", TARGET_SHAPE, TARGET)

    def run(*transforms, options=(), status=0):
        chain = [word for transform in transforms for word in ("--transform", transform)]
        output = tmp_path / "out.nii"
        output.unlink(missing_ok=True)
        done = run_jdti("resample", *chain, source, output, "--like", like, *options, status=status)
        assert output.exists() == (status == 0)
        return world.load(output) if status == 0 else done.stderr

    return run


def scalar_image(path, shape, affine):
    nib.Nifti1Image(np.zeros(shape, np.uint8), affine).to_filename(path)
    return path


def written(path, transform):
    sitk.WriteTransform(transform, str(path))
    return path


def save_field(path, shape, affine, displace):
    """As ANTs writes it; `displace` works in LPS."""
    vectors = displace(world.voxel_centres(shape, affine) @ FLIP)
    image = nib.Nifti1Image(vectors[..., None, :].astype(np.float32), affine)
    image.header.set_intent("vector")
    image.to_filename(path)
    return path


def wavy_field(path):
    """On a grid of its own, which covers the target."""
    affine = world.centred((22, 22, 22), rotation(5, 25, 0) * [2, -2, 2])
    return save_field(path, (22, 22, 22), affine, lambda p: 2 * np.sin(p[..., [1, 2, 0]] / 12))


def field_transform(path):
    return sitk.DisplacementFieldTransform(sitk.ReadImage(str(path), sitk.sitkVectorFloat64))


def expected_through(source, transform, step=1e-3):
    """Points from ITK, sums from SciPy, and the principal directions by their definition."""

    def moved(points):
        return np.apply_along_axis(lambda p: transform.TransformPoint(p.tolist()), -1, points @ FLIP) @ FLIP

    points = world.voxel_centres(TARGET_SHAPE, TARGET)
    indices = np.moveaxis(nib.affines.apply_affine(np.linalg.inv(AFFINE), moved(points)), -1, 0)
    inside = (np.abs(indices.T - (np.array(SHAPE) - 1) / 2) < np.array(SHAPE) / 2).all(-1).T

    def add_up(values):
        sums = [
            ndimage.map_coordinates(v, indices, order=1, mode="nearest")
            for v in values.reshape(-1, 9).T.reshape(9, *SHAPE)
        ]
        return np.stack(sums, -1).reshape(*TARGET_SHAPE, 3, 3)

    values, vectors = np.linalg.eigh(reference.centroids(world.load(source), add_up, lambda _: inside))
    jacobian = np.stack([moved(points + d) - moved(points - d) for d in step * np.eye(3)], -1)
    axes = np.linalg.qr(np.linalg.solve(jacobian, vectors[..., ::-1]))[0]
    return (axes * values[..., None, ::-1]) @ axes.swapaxes(-1, -2)


def fibre(degrees):
    along = rotation(0, 0, degrees)[:, 0]
    return 3e-4 * np.eye(3) + 1.4e-3 * np.outer(along, along)


@pytest.mark.parametrize("convention", ["fsl", "mrtrix", "ants", "teem"])
@pytest.mark.parametrize("input_hand, output_hand", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_fibre_turns_alike_under_a_matrix_and_a_field(run_jdti, tmp_path, convention, input_hand, output_hand):
    affine = world.centred(SHAPE, rotation(10, -20, 30) * [2 * input_hand, 2.5, 3])
    target = world.centred((6, 5, 4), rotation(-40, 5, 15) * [2, 1.5 * output_hand, 2.5])
    source = world.save(tmp_path / "in", np.broadcast_to(fibre(45), (*SHAPE, 3, 3)), affine, convention)
    like = scalar_image(tmp_path / "like.nii", (6, 5, 4), target)
    # Points of the output go 30 degrees about z to reach the input, so the tissue turns 30 degrees back.
    matrix = written(tmp_path / "rotation.mat", sitk.AffineTransform(rotation(0, 0, 30).ravel(), (0, 0, 0)))
    field = save_field(tmp_path / "field.nii.gz", (6, 5, 4), target, lambda p: p @ rotation(0, 0, 30).T - p)
    output = tmp_path / f"out{source.suffix}"
    # One tensor throughout can be positive definite in more than one order.
    options = ["--like", like, "--order", world.ORDER_OF[convention], "--force"]
    for transform, reorient, degrees in [
        (matrix, "ppd", 15),
        (field, "ppd", 15),
        (field, "fs", 15),
        (f"[{matrix},1]", "fs", 75),
        (field, "none", 45),
    ]:
        run_jdti("resample", source, output, "-t", transform, "--reorient", reorient, *options)
        assert np.abs(world.load(output, convention) - fibre(degrees)).max() < 1e-8, (transform, reorient)


LINEAR_KINDS = {
    "affine": (lambda: sitk.AffineTransform(3), [1.1, 0.3, -0.1, -0.2, 0.9, 0.2, 0.3, 0.1, -1, 1, -2, 3]),
    "euler": (sitk.Euler3DTransform, [0.3, -0.4, 0.5, 1, -2, 3]),
    "similarity": (sitk.Similarity3DTransform, [0.1, -0.2, 0.3, 1, -2, 3, 1.2]),
}


def linear_transform(kind):
    make, parameters = LINEAR_KINDS[kind]
    transform = make()
    transform.SetCenter([4, -3, 2])
    transform.SetParameters(parameters)
    return transform


@pytest.mark.parametrize("kind", LINEAR_KINDS)
def test_linear_transforms_act_as_in_itk(resample, source, tmp_path, kind):
    transform = linear_transform(kind)
    expected = expected_through(source, transform)
    for extension in ["mat", "tfm"]:
        actual = resample(written(tmp_path / f"t.{extension}", transform), options=["--no-antialias"])
        assert reference.worst_error(actual, expected) < 1e-4


def test_chains_run_in_the_order_of_ants(resample, source, tmp_path):
    warp, affine, rigid = wavy_field(tmp_path / "warp.nii.gz"), linear_transform("affine"), linear_transform("euler")
    files = [warp, written(tmp_path / "a.mat", affine), f"[ {written(tmp_path / 'b.txt', rigid)}, 1 ]", "identity"]
    # A composite sends a point through its last part first.
    composite = sitk.CompositeTransform([rigid.GetInverse(), affine, field_transform(warp)])
    chained = resample(*files, options=["--no-antialias"])
    # The two estimate the field's derivative differently.
    assert reference.worst_error(chained, expected_through(source, composite, step=1)) < 5e-3
    assert np.allclose(np.linalg.eigvalsh(chained), np.linalg.eigvalsh(expected_through(source, composite)), rtol=1e-4)
    for extension in ["h5", "txt"]:
        whole = resample(written(tmp_path / f"composite.{extension}", composite), options=["--no-antialias"])
        assert reference.worst_error(whole, chained) < 1e-4


def test_a_b_spline_acts_as_in_itk(resample, source, tmp_path):
    spline = sitk.BSplineTransformInitializer(sitk.ReadImage(str(tmp_path / "like.nii.gz")), [2, 1, 3])
    spline.SetParameters(np.random.default_rng(0).normal(size=spline.GetNumberOfParameters()))
    actual = resample(written(tmp_path / "spline.tfm", spline), options=["--no-antialias"])
    assert reference.worst_error(actual, expected_through(source, spline)) < 1e-4


def test_a_field_reads_alike_in_every_format(resample, tmp_path):
    warp = wavy_field(tmp_path / "warp.nii.gz")
    expected = resample(warp)
    for name in ["warp.nrrd", "warp.mha"]:
        sitk.WriteImage(sitk.ReadImage(str(warp)), str(tmp_path / name))
        assert reference.worst_error(resample(tmp_path / name), expected) < 1e-4
    # NIfTI's own intent for displacements has them in RAS, for ITK 5.4 as well.
    image = nib.load(warp)
    in_ras = nib.Nifti1Image(image.get_fdata() @ FLIP, image.affine)
    in_ras.header.set_intent("displacement vector")
    in_ras.to_filename(tmp_path / "ras.nii")
    assert reference.worst_error(resample(tmp_path / "ras.nii"), expected) < 1e-4


def test_transform_files_survive_editors_and_scipy(resample, tmp_path):
    plain = written(tmp_path / "plain.txt", linear_transform("affine"))
    expected, text = resample(plain), plain.read_text()
    for encoding, newline in [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", "\r")]:
        (tmp_path / "edited.mat").write_bytes(text.replace(" ", "\t").replace("\n", newline).encode(encoding))
        assert np.array_equal(resample(tmp_path / "edited.mat"), expected)
    arrays = {"fixed": np.float32([4, -3, 2]), "AffineTransform_float_3_3": np.float32(LINEAR_KINDS["affine"][1])}
    scipy.io.savemat(tmp_path / "scipy.mat", arrays, format="4", oned_as="column")
    assert reference.worst_error(resample(tmp_path / "scipy.mat"), expected) < 1e-4


def test_foreign_and_broken_transforms_are_refused(resample, tmp_path):
    text = written(tmp_path / "good.txt", linear_transform("affine")).read_bytes()
    binary = written(tmp_path / "good.mat", linear_transform("affine")).read_bytes()
    hdf5 = written(tmp_path / "good.h5", linear_transform("affine")).read_bytes()
    matrix = b"1 0 0 2\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
    for contents, words in [
        (matrix, "flirt"),
        (b"", "no transform"),
        (b"hello", "not an ITK transform"),
        (text[: text.index(b"FixedParameters")], "0 FixedParameters, and needs 3"),
        (text.replace(b"1.1 ", b""), "11 Parameters, and needs 12"),
        (text.replace(b"1.1", b"1,1"), "line 4 has '1,1'"),
        (text.replace(b"1.1 0.3 -0.1", b"0 0 0"), "singular"),
        (text.replace(b"_3_3", b"_2_2"), "3D"),
        (text.replace(b"AffineT", b"ThinPlateSplineKernelT"), "displacement field"),
        (text + text, "2 transforms"),
        (binary[:-5], "cut short"),
        (hdf5[:2000], "damaged"),
    ]:
        (tmp_path / "bad.mat").write_bytes(contents)
        error = resample(tmp_path / "bad.mat", status=1)
        assert "bad.mat" in error and words in error and error.count("\n") == 1

    ras = {
        "space": "RAS",
        "space directions": np.r_[np.full((1, 3), np.nan), np.eye(3)],
        "kinds": ["vector", *["domain"] * 3],
    }
    nrrd.write(str(tmp_path / "ras.nrrd"), np.zeros((3, 4, 4, 4)), ras)
    assert "not in LPS" in resample(tmp_path / "ras.nrrd", status=1)
    nib.Nifti1Image(np.zeros((*SHAPE, 3), np.float32), AFFINE).to_filename(tmp_path / "fnirt.nii")
    assert "FSL or MRtrix" in resample(tmp_path / "fnirt.nii", status=1)
    assert "3 values" in resample(tmp_path / "like.nii.gz", status=1)
    assert "InverseWarp" in resample(f"[{wavy_field(tmp_path / 'warp.nii')},1]", status=1)
    assert "in quotes" in resample(f"[{tmp_path / 'good.mat'},", status=1)
    assert "absent.mat" in resample(tmp_path / "absent.mat", status=1)


@pytest.mark.parametrize("interpolation", ["linear", "cubic", "nearest"])
def test_a_spacing_keeps_the_extent_and_memory_limits_change_nothing(run_jdti, tmp_path, interpolation):
    affine = world.centred((60, 50, 40), rotation(10, -20, 30) * [-2, 2, 2])
    source = world.save(tmp_path / "in", world.random_tensors((60, 50, 40)), affine)
    rigid = written(tmp_path / "rigid.mat", sitk.Euler3DTransform((0, 0, 0), 0.05, 0.02, 0.1))
    common = ["--spacing", "4,1,2.5", "-t", rigid, "--interpolation", interpolation]
    for name, options in [("whole.nii", []), ("slabs.nii", ["--max-memory", 1, "--threads", 1])]:
        run_jdti("resample", source, tmp_path / name, *common, *options)
    assert (tmp_path / "whole.nii").read_bytes() == (tmp_path / "slabs.nii").read_bytes()
    output = nib.load(tmp_path / "whole.nii")
    assert output.shape == (30, 100, 32, 6) and np.allclose(output.header.get_zooms()[:3], [4, 1, 2.5])
    assert np.allclose(output.affine @ [-0.5, -0.5, -0.5, 1], affine @ [-0.5, -0.5, -0.5, 1], atol=1e-4)


def test_the_output_takes_both_forms_of_the_reference(run_jdti, source, tmp_path):
    like = nib.Nifti1Image(np.zeros((*TARGET_SHAPE, 5), np.int16), None)
    like.set_sform(TARGET, "mni")
    like.set_qform(world.centred(TARGET_SHAPE, np.diag([2, 1.5, 2.5])), "scanner")
    like.to_filename(tmp_path / "like.nii")
    run_jdti("resample", source, tmp_path / "out.nii", "--like", tmp_path / "like.nii")
    output = nib.load(tmp_path / "out.nii").header
    assert (output["sform_code"], output["qform_code"]) == (4, 1)
    assert np.array_equal(output.get_sform(), like.get_sform()) and np.array_equal(output.get_qform(), like.get_qform())
    # ANTs may have gone by the other form.
    for reference_image, warned in [(tmp_path / "like.nii", True), (source, False)]:
        done = run_jdti(
            "resample", source, tmp_path / "out.nii", "--like", reference_image, "-t", "identity", "--force"
        )
        assert (
            ("like.nii has a qform and an sform that disagree" in done.stderr) == ("warning" in done.stderr) == warned
        )


def test_camino_files_keep_their_layout(run_jdti, source, tmp_path):
    upper = nib.load(source).get_fdata(dtype=np.float32)
    nib.Nifti1Image(np.insert(upper, [0, 0], [0, 7], axis=-1), AFFINE).to_filename(tmp_path / "camino.nii")
    run_jdti(
        "resample", tmp_path / "camino.nii", tmp_path / "out.nii", "--like", source, "-t", "identity", "--floor", 0
    )
    output = nib.load(tmp_path / "out.nii").get_fdata()
    assert np.allclose(output[..., 2:], upper, rtol=0, atol=1e-7) and not output[..., :2].any()


@pytest.mark.parametrize("interpolation", ["linear", "cubic", "nearest"])
def test_masks_reports_and_warnings_are_as_for_other_commands(run_jdti, source, tmp_path, interpolation):
    inside = np.linalg.norm(world.voxel_centres(SHAPE, AFFINE), axis=-1) < 12
    nib.Nifti1Image(inside.astype(np.uint8), AFFINE).to_filename(tmp_path / "mask.nii")
    zeroed = world.save(tmp_path / "zeroed", world.load(source) * inside[..., None, None], AFFINE)
    like = scalar_image(tmp_path / "like.nii", (20, 20, 12), world.centred((20, 20, 12), 2 * np.eye(3)))
    field = nib.load(wavy_field(tmp_path / "warp.nii.gz"))
    field.set_qform(np.eye(4), 1)
    field.to_filename(tmp_path / "field.nii")
    common = ["--like", like, "-t", tmp_path / "field.nii", "--interpolation", interpolation, "--floor", 1e-5]
    extras = ["--mask", tmp_path / "mask.nii", "--mask-out", tmp_path / "kept.nii", "--report", tmp_path / "run.json"]
    done = run_jdti("resample", source, tmp_path / "masked.nii", *common, *extras, "--quiet")
    run_jdti("resample", zeroed, tmp_path / "plain.nii", *common)

    tensors, kept = world.load(tmp_path / "masked.nii"), nib.load(tmp_path / "kept.nii")
    assert reference.worst_error(tensors, world.load(tmp_path / "plain.nii")) < 1e-4
    assert np.array_equal(kept.get_fdata(), reference.foreground_of(tensors)) and 0.1 < kept.get_fdata().mean() < 0.3
    assert np.allclose(kept.affine, nib.load(like).affine)
    report = json.loads((tmp_path / "run.json").read_text())
    assert report["floor"] == 1e-5 and report["counts"]["non_finite"] == 0 and interpolation in str(report["options"])
    assert "position" in [warning["topic"] for warning in report["warnings"]]
    assert all(warning["message"] in done.stderr for warning in report["warnings"])


def test_wrong_calls_and_empty_results(run_jdti, source, tmp_path):
    output = tmp_path / "out.nii"
    for options in [[], ["--spacing", 0], ["--spacing", 2, "--like", source], ["--spacing", 2, "-t", ""]]:
        run_jdti("resample", source, output, *options, status=2)
    far = written(tmp_path / "far.txt", sitk.TranslationTransform(3, (1e4, 0, 0)))
    assert "all background" in run_jdti("resample", source, output, "--like", source, "-t", far).stderr
    assert "--force" in run_jdti("resample", source, output, "--like", source, status=1).stderr


@pytest.mark.parametrize("interpolation", ["linear", "cubic", "nearest"])
def test_a_real_scan_on_its_own_grid_is_only_floored(run_jdti, data, tmp_path, interpolation):
    scan = data / "fsl/axis_tensor.nii.gz"
    run_jdti("resample", scan, tmp_path / "out.nii", "--like", scan, "--interpolation", interpolation)
    expected = reference.smooth(reference.load_matrices(scan), 0)
    assert reference.worst_error(reference.load_matrices(tmp_path / "out.nii"), expected) < 1e-4


def anisotropy(tensors):
    values = np.linalg.eigvalsh(tensors)
    return np.sqrt(4.5 * values.var(-1) / (values**2).sum(-1))


@pytest.mark.parametrize("scan", ["axis", "ortho"])
@pytest.mark.parametrize("interpolation, least, most", [("linear", 0.25, 0.4), ("cubic", 0, 0.07)])
def test_two_shifts_of_half_a_voxel_lose_anisotropy(run_jdti, data, tmp_path, scan, interpolation, least, most):
    path = data / f"fsl/{scan}_tensor.nii.gz"
    image = nib.load(path)
    shifted = scalar_image(
        tmp_path / "half.nii", image.shape[:3], image.affine @ nib.affines.from_matvec(np.eye(3), [0.5] * 3)
    )
    run_jdti("resample", path, tmp_path / "there.nii", "--like", shifted, "--interpolation", interpolation)
    run_jdti(
        "resample", tmp_path / "there.nii", tmp_path / "back.nii", "--like", path, "--interpolation", interpolation
    )
    before, after = reference.load_matrices(path), reference.load_matrices(tmp_path / "back.nii")
    assert np.linalg.eigvalsh(after[reference.foreground_of(after)]).min() > 0
    # The fits at the rim are noise, with a high FA.
    tracts = ndimage.binary_erosion(reference.foreground_of(before), iterations=2)
    tracts[tracts] = anisotropy(before[tracts]) > 0.4
    before, after = before[tracts], after[tracts]
    lost = 1 - anisotropy(after).mean() / anisotropy(before).mean()
    cosines = np.abs((np.linalg.eigh(before)[1][..., 2] * np.linalg.eigh(after)[1][..., 2]).sum(-1))
    print(f"FA falls by {lost:.1%}, and V1 turns by {np.degrees(np.arccos(np.median(cosines))):.1f} degrees")
    assert least < lost < most


@pytest.mark.parametrize("moving, fixed", [("axis", "ortho"), ("ortho", "axis")])
def test_one_head_at_two_tilts_agrees(run_jdti, data, tmp_path, moving, fixed):
    run_jdti(
        "resample",
        data / f"fsl/{moving}_tensor.nii.gz",
        tmp_path / "out.nii",
        "--like",
        data / f"fsl/{fixed}_FA.nii.gz",
    )
    tensors = reference.load_matrices(tmp_path / "out.nii")
    chosen = (nib.load(data / f"fsl/{fixed}_FA.nii.gz").get_fdata() > 0.4) & reference.foreground_of(tensors)
    theirs = nib.load(data / f"fsl/{fixed}_V1.nii.gz").get_fdata()[chosen]
    cosines = np.abs((np.linalg.eigh(tensors[chosen])[1][..., 2] * theirs).sum(-1))
    angle = np.degrees(np.arccos(np.median(cosines)))
    print(f"median angle {angle:.2f} degrees over {chosen.sum()} voxels")
    assert chosen.sum() > 5000 and angle < 7
