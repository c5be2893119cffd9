"""A nibabel image gives what the command line gives on its file: values, layout and header."""

import json
import subprocess

import jdti
import nibabel as nib
import numpy as np
import pytest
from samples import assert_close, flawed_components, flawed_tensors
from tensor_files import nifti_image, oblique_affine, random_tensors, to_components

AFFINE = oblique_affine()
MEASURES = ["fa", "md", "ad", "rd", "mode", "cl", "cp", "cs", "eigenvalues", "v1", "rgb"]


def saved(image, path):
    image.to_filename(path)
    return nib.load(path)


def flags(options):
    for name, value in options.items():
        yield "--" + name.replace("_", "-")
        if isinstance(value, nib.Nifti1Pair):
            yield value.get_filename()
        elif value is not True:
            yield ",".join(map(str, np.atleast_1d(value)))


def assert_same_image(actual, path, tolerance=2e-5):
    actual, expected = saved(actual, path.with_name("python-" + path.name)), nib.load(path)
    assert type(actual) is type(expected)
    assert actual.get_data_dtype().name == expected.get_data_dtype().name
    assert_close(actual.get_fdata(), expected.get_fdata(), tolerance)
    np.testing.assert_allclose(actual.affine, expected.affine, rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(actual.header.get_zooms()[:3], expected.header.get_zooms()[:3], rtol=1e-6)
    mark = "unused_str" if isinstance(actual, nib.Nifti2Image) else "db_name"
    for field in "qform_code", "sform_code", "intent_code", "descrip", "xyzt_units", "slice_code", mark:
        assert actual.header[field] == expected.header[field], field
    if expected.header["qform_code"]:
        np.testing.assert_allclose(actual.get_qform(), expected.get_qform(), atol=1e-4)


@pytest.fixture
def compare(run_jdti, tmp_path):
    def run(operation, image, **options):
        image = saved(image, tmp_path / "in.nii")
        run_jdti(operation, tmp_path / "in.nii", tmp_path / "out.nii", "--force", *flags(options))
        result = getattr(jdti, operation)(image, **options)
        assert_same_image(result, tmp_path / "out.nii")
        return result

    return run


@pytest.mark.parametrize("convention", ["fsl", "mrtrix", "ants"])
@pytest.mark.parametrize(
    ("operation", "options"),
    [
        ("smooth", {}),
        ("smooth", {"sigma": (2.5, 0, 4), "floor": 7e-5}),
        ("smooth", {"fwhm": 5, "floor": 0, "threads": 1}),
        ("smooth", {"radius": (1, 2, 0), "center": "log-euclidean"}),
        ("smooth", {"sigma": 2, "frame": "lps"}),
        ("downsample", {"factor": (2, 3, 4), "min_coverage": 0.6}),
        ("downsample", {"factor": 2, "antialias": True, "center": "euclidean"}),
        ("denoise", {}),
        ("denoise", {"strength": 2, "noise": 0.2}),
    ],
)
def test_filters(compare, convention, operation, options):
    compare(operation, nifti_image(flawed_tensors(), AFFINE, convention), **options)


def test_mask(compare, tmp_path):
    mask = np.random.default_rng(0).choice([0, 0.3, -2, np.nan], (19, 17, 18))
    mask = saved(nib.Nifti1Image(mask, AFFINE), tmp_path / "mask.nii")
    for operation in "smooth", "denoise":
        compare(operation, nifti_image(flawed_tensors(), AFFINE, "fsl"), mask=mask)


def unusual_images():
    tensors, six = random_tensors((19, 17, 18)), flawed_components()
    yield "NIfTI-2", nifti_image(tensors, AFFINE, "ants", nib.Nifti2Image, np.float64)
    yield "big-endian", nifti_image(tensors, AFFINE, "fsl", endian=">")
    yield "scaled integers", nifti_image(tensors, AFFINE, "fsl", dtype=np.int16)
    yield "nine", nib.Nifti1Image(tensors.reshape(19, 17, 18, 9), AFFINE)
    yield "three by three", nib.Nifti1Image(tensors, AFFINE)
    yield "one slice", nib.Nifti1Image(six[:, :, :1], AFFINE)
    extras = np.random.default_rng(0).uniform([-0.2, 5], [1, 7], (19, 17, 18, 2)).astype(np.float32)
    yield "Camino", nib.Nifti1Image(np.concatenate([extras, six], axis=-1), AFFINE)

    image = nib.Nifti1Image(six, np.diag([1e3, 1e3, 1e3, 1]) @ AFFINE)
    image.header.set_xyzt_units("micron")
    yield "microns", image
    image = nib.Nifti1Image(six, AFFINE)
    image.set_qform(np.diag([-2, 2.5, 3, 1]), "scanner")
    image.header["slice_code"] = 1
    yield "two spaces", image
    image = nib.Nifti1Image(six, None)
    image.set_qform(AFFINE, "scanner")
    yield "qform alone", image
    yield "no form", nib.Nifti1Image(six, None)


@pytest.mark.parametrize("image", [pytest.param(image, id=name) for name, image in unusual_images()])
def test_unusual_files(compare, image):
    compare("smooth", image, sigma=2.5)
    compare("downsample", image, factor=(2, 3, 2))


def test_header_and_input_are_kept(tmp_path):
    image = nifti_image(flawed_tensors(), AFFINE, "ants")
    image.header.extensions.append(nib.nifti1.Nifti1Extension("comment", b"kept"))
    image.header["aux_file"] = b"other"
    image = saved(image, tmp_path / "in.nii.gz")
    before = image.header.binaryblock
    assert jdti.smooth(image).header.binaryblock == before
    coarse = jdti.downsample(image, 2)
    assert coarse.header.extensions == image.header.extensions
    assert coarse.header["aux_file"] == b"other"
    assert image.header.binaryblock == before


def test_marks_pass_both_ways(compare, run_jdti, tmp_path):
    image = nib.Nifti1Image(flawed_components(order="diagonal")[:, :, :, None], AFFINE)
    image.header.set_intent(1005, (3,))
    with pytest.raises(ValueError, match="says lower order, but its values say diagonal"):
        jdti.smooth(image)
    marked = compare("smooth", image, order="diagonal", frame="fsl")
    compare("downsample", marked, factor=2)
    found = json.loads(run_jdti("info", tmp_path / "python-out.nii", "--json").stdout)
    assert (found["order"], found["frame"]) == ("diagonal", "fsl")


@pytest.mark.parametrize("convention", ["fsl", "mrtrix", "ants"])
@pytest.mark.parametrize("options", [{}, {"floor": "auto", "frame": "lps"}])
def test_metrics(run_jdti, tmp_path, convention, options):
    image = saved(nifti_image(flawed_tensors(), AFFINE, convention), tmp_path / "in.nii")
    paths = {name: tmp_path / f"{name}.nii" for name in MEASURES}
    run_jdti("metrics", tmp_path / "in.nii", *flags(paths | options))
    maps = jdti.metrics(image, MEASURES, **options)
    for name, path in paths.items():
        assert_same_image(maps[name], path)


@pytest.mark.parametrize("options", [{}, {"weights": (0, 1, 3), "min_coverage": 0.5}, {"floor": 6e-4}])
def test_mean_of_mixed_layouts(run_jdti, tmp_path, options):
    images = []
    for seed, convention in enumerate(["mrtrix", "fsl", "ants"]):
        tensors = np.roll(flawed_tensors(seed=seed), seed, axis=0) * (1 + seed)
        images.append(saved(nifti_image(tensors, AFFINE, convention), tmp_path / f"{seed}.nii"))
    outputs = {"output": tmp_path / "mean.nii", "dispersion": tmp_path / "spread.nii"}
    run_jdti("mean", *(image.get_filename() for image in images), *flags(outputs | options))
    for result, path in zip(jdti.mean(images, dispersion=True, **options), outputs.values(), strict=True):
        assert_same_image(result, path)


@pytest.mark.parametrize("center", ["jeffreys", "jfr", "gauss-bregman", "calvo-oller"])
@pytest.mark.parametrize(("operation", "options"), [("smooth", {"sigma": 2}), ("downsample", {"factor": 2})])
def test_full_normals(run_jdti, tmp_path, center, operation, options):
    image = saved(nifti_image(flawed_tensors(), AFFINE, "mrtrix"), tmp_path / "in.nii")
    means = saved(
        nib.Nifti1Image(np.random.default_rng(0).normal(0, 0.03, (19, 17, 18, 3)), AFFINE), tmp_path / "m.nii"
    )
    files = {"mean_in": means, "mean_out": tmp_path / "means.nii"}
    run_jdti(operation, tmp_path / "in.nii", tmp_path / "out.nii", "--center", center, *flags(files | options))
    results = getattr(jdti, operation)(image, means=means, center=center, **options)
    assert_same_image(results[0], tmp_path / "out.nii")
    assert_same_image(results[1], tmp_path / "means.nii")


@pytest.mark.parametrize("center", ["jeffreys", "jfr", "gauss-bregman"])
@pytest.mark.parametrize("classes", [2, 6])
def test_probabilities(compare, center, classes):
    image = nib.Nifti1Image(np.random.default_rng(0).integers(0, 4, (19, 17, 18, classes), np.uint8), AFFINE)
    compare("smooth", image, kind="probability", center=center)
    compare("downsample", image, kind="probability", center=center, factor=2, floor=0.01)


def test_arrays_equal_files(run_jdti, tmp_path):
    """C order reaches the kernels with its axes reversed, which must change only the rounding."""
    run_jdti("phantom", tmp_path / "in.nii", "--size", "40,36,32")
    image = nib.load(tmp_path / "in.nii")
    array, spacing = np.ascontiguousarray(image.dataobj), image.header.get_zooms()[:3]
    for operation, options in ("smooth", {"sigma": (2, 5, 9)}), ("denoise", {}):
        run_jdti(operation, tmp_path / "in.nii", tmp_path / "out.nii", "--force", *flags(options))
        assert_close(
            getattr(jdti, operation)(array, spacing=spacing, **options), nib.load(tmp_path / "out.nii").dataobj
        )


def test_auto_floor(run_jdti, tmp_path):
    image = saved(nib.Nifti1Image(to_components(flawed_tensors(), "lower"), AFFINE), tmp_path / "in.nii")
    found = json.loads(run_jdti("info", tmp_path / "in.nii", "--json").stdout)
    assert jdti.auto_floor(image) == pytest.approx(found["auto_floor"], rel=1e-6)


@pytest.mark.parametrize("name", ["fsl/axis_tensor.nii.gz", "ants/axis_DT.nii.gz"])
def test_real_scans(run_jdti, data, tmp_path, name):
    for operation, options in ("smooth", {"sigma": 2.5}), ("downsample", {"factor": 2}), ("denoise", {}):
        run_jdti(operation, data / name, tmp_path / "out.nii", "--force", *flags(options))
        assert_same_image(getattr(jdti, operation)(nib.load(data / name), **options), tmp_path / "out.nii")


@pytest.mark.parametrize("form", ["bare", "mrtrix", "standard"])
def test_orders_are_found_or_refused_alike(programs, tmp_path, form):
    """Fields from clear to hopeless: weak anisotropy, which suits several orders, and a share of bad fits."""
    random, outcomes = np.random.default_rng(0), set()
    for trial in range(24):
        factors = random.normal(size=(*random.integers(2, 8, 3), 3, 3)) + random.choice([0, 3]) * np.ones((3, 3))
        tensors = factors @ factors.swapaxes(-1, -2)
        tensors[random.random(tensors.shape[:3]) < random.choice([0, 0.3, 0.6])] *= -1
        six = to_components(tensors, ["upper", "lower", "diagonal"][trial % 3])
        image = nib.Nifti1Image(six[:, :, :, None] if form == "standard" else six, AFFINE)
        image.header["intent_code"] = 1005 * (form == "standard")
        image.header["descrip"] = b"MRtrix version: 3" * (form == "mrtrix")
        image = saved(image, tmp_path / f"{trial}.nii")
        command = [programs / "jdti", "metrics", image.get_filename(), "--md", tmp_path / f"md{trial}.nii"]
        refused = subprocess.run(command, capture_output=True).returncode != 0
        outcomes.add(refused)
        if refused:
            with pytest.raises(ValueError, match="order"):
                jdti.metrics(image, "md")
        else:
            assert_same_image(jdti.metrics(image, "md"), tmp_path / f"md{trial}.nii")
    assert outcomes == {True, False}
