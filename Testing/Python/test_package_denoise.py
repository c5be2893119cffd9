"""`denoise` with the scan that was fitted, and on Dask arrays."""

import logging

import dask
import dask.array as da
import jdti
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
import simulation as sim
from samples import assert_close

AFFINE = np.diag([-2.0, 2, 2, 1])
TRUTH = sim.tangle((22, 20, 18), seed=5)
SIGNALS, BVAL, BVEC = sim.acquire(TRUTH, 15, seed=1, noise_width=0.6)
FIT = sim.fit(SIGNALS, BVAL, BVEC).astype(np.float32)
SIGNALS = np.round(100 * SIGNALS).astype(np.int16)
TABLE = {"bval": BVAL, "bvec": BVEC}


def test_every_kind_of_scan_and_table_equals_the_command_line(run_jdti, tmp_path, caplog):
    paths = {name: tmp_path / file for name, file in [("dwi", "dwi.nii.gz"), ("bval", "bval"), ("bvec", "bvec")]}
    image, scan = nib.Nifti1Image(FIT, AFFINE), nib.Nifti1Image(SIGNALS, AFFINE)
    image.to_filename(tmp_path / "in.nii")
    scan.to_filename(paths["dwi"])
    np.savetxt(paths["bval"], BVAL)
    np.savetxt(paths["bvec"], BVEC.T, delimiter=",")
    run_jdti("denoise", "in.nii", "out.nii", *(f"--{name}={path}" for name, path in paths.items()), cwd=tmp_path)
    expected = nib.load(tmp_path / "out.nii").get_fdata()
    assert np.abs(jdti.denoise(FIT) - expected).max() > 1e-6

    with caplog.at_level(logging.INFO, "jdti"):
        assert_close(jdti.denoise(FIT, dwi=SIGNALS, **TABLE), expected)
    assert "(from the scan)" in caplog.text
    assert_close(jdti.denoise(FIT, dwi=SIGNALS / 7, bval=list(BVAL), bvec=BVEC.T), expected)
    assert_close(jdti.denoise(FIT, **paths), expected)
    assert_close(jdti.denoise(image, dwi=scan, **TABLE).get_fdata(), expected)
    assert_close(jdti.denoise(image, **{name: str(path) for name, path in paths.items()}).get_fdata(), expected)
    assert_close(jdti.denoise(tmp_path / "in.nii", **paths).array, expected)

    vectors = [sitk.GetImageFromArray(values.transpose(2, 1, 0, 3), isVector=True) for values in (FIT, SIGNALS)]
    result = sitk.GetArrayFromImage(jdti.denoise(vectors[0], dwi=vectors[1], **TABLE))
    assert_close(result.transpose(2, 1, 0, 3), expected)


@pytest.mark.parametrize("chunks", [(7, 11, 5), (-1, 1, -1), ((21, 1), 20, (1, 0, 17))])
@pytest.mark.parametrize("scan", [None, np.asarray, lambda values: da.from_array(values, 9)])
def test_dask_finds_the_same_noise(chunks, scan):
    mask = np.random.default_rng(0).random(FIT.shape[:3]) < 0.97
    given = {"dwi": SIGNALS, **TABLE} if scan else {}
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("it computed at once")):
        lazy_scan = {"dwi": scan(SIGNALS)} if scan else {}
        lazy = jdti.denoise(da.from_array(FIT, (*chunks, 6)), mask=mask, **given | lazy_scan)
    np.testing.assert_array_equal(lazy.compute(), jdti.denoise(FIT, mask=mask, **given), strict=True)


@pytest.mark.heavy
def test_dask_finds_the_same_noise_on_a_lattice_and_in_other_processes():
    large = np.tile(FIT, (3, 3, 3, 1)) * np.random.default_rng(0).uniform(1, 1.1, (66, 60, 54, 6)).astype(np.float32)
    lazy = jdti.denoise(da.from_array(large, (41, 33, 30, 6)), order="upper", floor=8e-5)
    result = lazy.compute(scheduler="processes", num_workers=1)
    np.testing.assert_array_equal(result, jdti.denoise(large, order="upper", floor=8e-5))


@pytest.mark.parametrize(
    "options, words",
    [
        ({"dwi": SIGNALS}, "no gradient table"),
        ({"dwi": SIGNALS[1:], **TABLE}, "dwi has 21x20x18 voxels"),
        ({"dwi": SIGNALS[..., 1:], **TABLE}, "32 volumes, but its table has 33"),
        ({"dwi": SIGNALS[..., 2:9], "bval": BVAL[2:9], "bvec": BVEC[2:9]}, "too few volumes"),
        ({"dwi": SIGNALS, "bval": BVAL, "bvec": BVEC[None]}, "one or two axes"),
    ],
)
def test_a_scan_that_cannot_serve_is_refused(options, words):
    for fit in FIT, da.from_array(FIT):
        with pytest.raises(ValueError, match=words):
            jdti.denoise(fit, **options)


def test_a_scan_that_is_not_the_fitted_one_is_set_aside_with_a_warning():
    with pytest.warns(jdti.DataWarning, match="tensors alone; give dwi="):
        result = jdti.denoise(FIT, dwi=sim.acquire(TRUTH, 4, seed=1)[0], **TABLE)
    np.testing.assert_array_equal(result, jdti.denoise(FIT))
