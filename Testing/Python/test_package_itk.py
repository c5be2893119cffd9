"""Images of PyPI's itk and SimpleITK, in the same process, against the command line on their files."""

import gc

import itk
import jdti
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from samples import assert_close, flawed_components
from scipy.spatial.transform import Rotation
from tensor_files import nifti_image, oblique_affine, random_tensors, save_nrrd

pytestmark = pytest.mark.heavy

AFFINE = oblique_affine()
WORLD = random_tensors((19, 17, 18))
MEASUREMENT = Rotation.from_rotvec([0.5, 0.2, -0.7]).as_matrix()


def read_itk(path):
    if is_stacked(path):
        return itk.imread(path)
    reader = itk.ImageFileReader[itk.VectorImage[itk.F, 3]].New(FileName=str(path))
    reader.Update()
    return reader.GetOutput()


def is_stacked(path):
    return path.suffix == ".nii" and nib.load(path).ndim == 4


def array_of(image):
    return sitk.GetArrayFromImage(image) if isinstance(image, sitk.Image) else itk.array_from_image(image)


def geometry_of(image):
    direction = image.GetDirection() if isinstance(image, sitk.Image) else itk.array_from_matrix(image.GetDirection())
    return np.concatenate([tuple(image.GetSpacing()), tuple(image.GetOrigin()), np.ravel(direction)])


def write(path, form, run_jdti, world=WORLD):
    if form.endswith(".nii"):
        nifti_image(world, AFFINE, form.removesuffix(".nii")).to_filename(path)
    elif form.endswith(".nrrd"):
        save_nrrd(path, world, AFFINE, int(form[0]), measurement=MEASUREMENT)
    else:
        nifti_image(world, AFFINE, "ants").to_filename(path.with_suffix(".nii"))
        run_jdti("convert", path.with_suffix(".nii"), path)
    return path


CASES = [(read_itk, form) for form in ("fsl.nii", "mrtrix.nii", "ants.nii", "6.nrrd", "9.nrrd", "voxel.mha")] + [
    (sitk.ReadImage, form) for form in ("fsl.nii", "mrtrix.nii", "9.nrrd", "voxel.mha")
]


@pytest.mark.parametrize(("read", "form"), CASES)
def test_results_equal_the_command_lines(run_jdti, tmp_path, read, form):
    source, target = write(tmp_path / form, form, run_jdti), tmp_path / f"out-{form}"
    image = read(source)
    for result, arguments in [
        (jdti.smooth(image, (2, 3, 6)), ["smooth", "--sigma", "2,3,6"]),
        (jdti.downsample(image, (2, 3, 4)), ["downsample", "--factor", "2,3,4"]),
        (jdti.denoise(image), ["denoise"]),
    ]:
        run_jdti(*arguments, source, target, "--force")
        expected = read(target)
        assert type(result) is type(image)
        assert_close(array_of(result), array_of(expected))
        np.testing.assert_allclose(geometry_of(result), geometry_of(expected), atol=1e-5)


@pytest.mark.parametrize(("read", "form"), CASES)
def test_frames_equal_the_command_lines(run_jdti, tmp_path, read, form):
    source = write(tmp_path / form, form, run_jdti)
    image = read(source)
    run_jdti("metrics", source, "--rgb", tmp_path / "rgb.nii", "--fa", tmp_path / "fa.nii")
    fa = jdti.metrics(image, "fa")
    assert_close(array_of(fa), array_of(read(tmp_path / "fa.nii")).squeeze())
    np.testing.assert_allclose(geometry_of(fa), geometry_of(read(tmp_path / "fa.nii")), atol=1e-5)
    if read is sitk.ReadImage and form == "9.nrrd":
        with pytest.raises(ValueError, match="measurement frame"):
            jdti.metrics(jdti.smooth(image), "rgb")
        return
    assert_close(array_of(jdti.metrics(image, "rgb")).transpose(2, 1, 0, 3), nib.load(tmp_path / "rgb.nii").dataobj)
    # The same anatomy in another frame changes no mean, and a result still knows its frame.
    other = nifti_image(WORLD, AFFINE, "mrtrix")
    assert_close(jdti.mean([other, jdti.smooth(image, 0)]).dataobj, other.dataobj)


def test_a_dropped_confidence_is_refused(run_jdti, tmp_path):
    image = read_itk(write(tmp_path / "7.nrrd", "7.nrrd", run_jdti))
    with pytest.raises(ValueError, match="confidence"):
        jdti.smooth(image)
    run_jdti("smooth", tmp_path / "7.nrrd", tmp_path / "out.nrrd")
    result = jdti.smooth(image, mask=WORLD.any((-1, -2)).T)
    assert_close(array_of(result), array_of(read_itk(tmp_path / "out.nrrd")))
    assert array_of(jdti.metrics(result, "md")).any()


@pytest.mark.parametrize("scalar", [itk.F, itk.D])
def test_tensor_pixels_and_a_start_index(scalar):
    six = flawed_components(dtype=scalar.dtype)
    image = itk.Image[itk.SymmetricSecondRankTensor[scalar, 3], 3].New()
    image.SetRegions(itk.ImageRegion[3]([4, -2, 7], six.shape[:3]))
    image.SetSpacing([1, 2, 3])
    image.Allocate()
    itk.array_view_from_image(image)[...] = six.transpose(2, 1, 0, 3)

    smooth, coarse = jdti.smooth(image, 2), jdti.downsample(image, 3)
    assert type(smooth) is type(coarse) is type(image)
    assert smooth.GetLargestPossibleRegion() == image.GetLargestPossibleRegion()
    assert tuple(coarse.TransformIndexToPhysicalPoint([0, 0, 0])) == tuple(
        image.TransformIndexToPhysicalPoint([5, -1, 8])
    )
    del image
    gc.collect()
    assert_close(list(smooth.GetPixel([4 + 3, -2 + 4, 7 + 5])), jdti.smooth(six, 2, spacing=(1, 2, 3))[3, 4, 5])
    assert_close(array_of(coarse).transpose(2, 1, 0, 3), jdti.downsample(six, 3))


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("toolkit", ["itk", "SimpleITK"])
def test_masks_means_and_probabilities(toolkit, dimensions):
    def image_of(array):
        vector = array.ndim > dimensions
        if toolkit == "SimpleITK":
            return sitk.GetImageFromArray(array, isVector=vector)
        return itk.image_from_array(array, is_vector=vector)

    random = np.random.default_rng(0)
    six = flawed_components()[(0,) * (3 - dimensions)]
    mask = random.integers(0, 3, six.shape[:-1], np.uint8)
    means = random.normal(0, 0.03, (*mask.shape, 3)).astype(np.float32)
    factor = (2, 3, 4)[:dimensions]
    expected = jdti.downsample(six, factor[::-1], mask=mask, means=means)
    for beside in image_of, np.asarray:
        covariances, vectors = jdti.downsample(image_of(six), factor, mask=beside(mask), means=beside(means))
        assert_close(array_of(covariances), expected[0])
        assert_close(vectors if beside is np.asarray else array_of(vectors), expected[1])
    classes = random.integers(0, 9, means.shape, np.uint8)
    assert_close(array_of(jdti.smooth(image_of(classes), kind="probability")), jdti.smooth(classes, kind="probability"))

    with pytest.raises(ValueError, match="z, y, x"):
        jdti.smooth(image_of(six), mask=mask.T)
    with pytest.raises(TypeError, match="either way"):
        jdti.smooth(six, mask=image_of(mask))
    with pytest.raises(ValueError, match="has 3 values a voxel"):
        jdti.smooth(image_of(means))


@pytest.mark.parametrize("form", ["fsl.nii", "ants.nii", "6.nrrd"])
def test_itk_writes_the_new_grid(run_jdti, tmp_path, form):
    source = write(tmp_path / form, form, run_jdti)
    itk.imwrite(jdti.downsample(read_itk(source), 2), tmp_path / f"itk-{form}")
    run_jdti("downsample", source, tmp_path / f"out-{form}", "--factor", 2)
    for name in "itk", "out":
        run_jdti("metrics", tmp_path / f"{name}-{form}", "--rgb", tmp_path / f"{name}-rgb.nii")
    actual, expected = nib.load(tmp_path / "itk-rgb.nii"), nib.load(tmp_path / "out-rgb.nii")
    assert_close(actual.dataobj, expected.dataobj, 1e-4)
    np.testing.assert_allclose(actual.affine, expected.affine, atol=1e-4)


@pytest.mark.parametrize("read", [read_itk, sitk.ReadImage])
def test_a_file_that_itk_scales_in_part_is_refused(tmp_path, read):
    image = nifti_image(WORLD * 1000, AFFINE, "ants")
    image.header.set_intent("vector")
    image.header.set_slope_inter(1e-3, 0)
    image.to_filename(tmp_path / "in.nii")
    with pytest.raises(ValueError, match="scale factor"):
        jdti.smooth(read(tmp_path / "in.nii"))


@pytest.mark.parametrize("form", ["fsl.nii", "mrtrix.nii", "ants.nii", "6.nrrd"])
@pytest.mark.parametrize("v1_frame", [None, "ras", "lps"])
def test_directions_take_their_frame_with_them(tmp_path, run_jdti, form, v1_frame):
    write(path := tmp_path / form, form, run_jdti)
    jdti.save(jdti.metrics(read_itk(path), "v1", v1_frame=v1_frame), tmp_path / "v1.mif")
    cosines = np.sum(jdti.load(tmp_path / "v1.mif").array * np.linalg.eigh(WORLD)[1][..., 2], axis=-1)
    assert np.abs(cosines[WORLD.any(axis=(3, 4))]).min() > 0.999
