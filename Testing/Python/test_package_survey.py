"""The survey, the masks and the warnings, for arrays, Dask arrays and images."""

import dask.array as da
import jdti
import nibabel as nib
import numpy as np
import pytest
from scipy import ndimage

FIBRE = np.array([1.5e-3, 1e-4, -2e-4, 5e-4, 1e-4, 4e-4])
pytestmark = pytest.mark.filterwarnings("error::jdti.DataWarning")


@pytest.fixture(params=["array", "dask", "image"])
def smooth(request):
    wrap = {
        "array": lambda values: values,
        "dask": lambda values: da.from_array(values, 7),
        "image": lambda values: nib.Nifti1Image(values, np.eye(4)),
    }[request.param]

    def call(values, mask=None, **options):
        result = jdti.smooth(wrap(values), mask=None if mask is None else wrap(mask), **options)
        return np.asarray(getattr(result, "dataobj", result))

    return call


def test_negligible_voxels_are_background(smooth):
    masked = np.pad(np.zeros((6, 6, 6, 6)) + FIBRE, [(4, 4)] * 3 + [(0, 0)])
    np.testing.assert_allclose(smooth(np.where(masked, masked, [1e-9, 0, 0, 1e-9, 0, 1e-9])), masked, rtol=1e-9)


def test_doubts_are_warnings_that_name_a_keyword(smooth):
    tensors = np.random.default_rng(0).normal(0, 3e-4, (14, 14, 14, 6))
    tensors[:6] = FIBRE
    with pytest.warns(jdti.DataWarning, match="looks like noise.*mask="):
        smooth(tensors)
    with pytest.warns(jdti.DataWarning, match="reshapes.*floor=8e-05"):
        smooth(tensors[:6], floor=1e-3)
    with pytest.warns(jdti.DataWarning, match="all background.*mask="):
        smooth(tensors, np.zeros((14, 14, 14), np.uint8))
    with pytest.warns(jdti.DataWarning, match="far from binary"):
        smooth(tensors[:6], np.random.default_rng(0).random((6, 14, 14)))


def test_ringing_is_not_foreground(smooth):
    mask = ndimage.shift(np.pad(np.ones((6, 6, 6)), 4), 0.3)
    result = smooth(np.zeros((14, 14, 14, 6)) + FIBRE, mask)
    np.testing.assert_array_equal(jdti.metrics(result, "foreground"), mask > 0.5)


def test_a_mask_may_have_its_axes_in_another_order():
    mask = nib.Nifti1Image(np.uint8(np.random.default_rng(0).random((7, 8, 9)) < 0.5), np.eye(4))
    other = mask.as_reoriented(np.array([[2, 1], [0, -1], [1, -1]]))
    result = jdti.smooth(nib.Nifti1Image(np.zeros((7, 8, 9, 6)) + FIBRE, np.eye(4)), mask=other)
    np.testing.assert_array_equal(result.dataobj[..., 0] > 0, mask.dataobj)


@pytest.mark.parametrize("width", [3, 20, 60, 121])
def test_the_sample_is_the_same_for_any_chunks_and_for_the_command(run_jdti, tmp_path, width):
    tensors = np.zeros((121, 100, 75, 6), np.float32)
    part = tensors[-width:, 10 : 10 + width, 30 : 30 + width]
    part[:] = FIBRE * np.random.default_rng(width).uniform(1, 2, (*part.shape[:3], 1))
    floor = jdti.auto_floor(tensors)
    assert floor == pytest.approx(0.1 * np.median(part[..., [0, 3, 5]].mean(-1)), rel=0.01)
    assert jdti.auto_floor(da.from_array(tensors, (45, 33, 40, 6))) == floor
    nib.save(nib.Nifti1Image(tensors, np.eye(4)), tmp_path / "in.nii")
    assert f'"auto_floor": {floor!r}' in run_jdti("info", tmp_path / "in.nii", "--json").stdout
