"""jdti.Image, and what an array lacks."""

import pickle
from concurrent.futures import ProcessPoolExecutor

import dask.array as da
import jdti
import nibabel as nib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from tensor_files import LPS, nifti_image, nifti_in_world, oblique_affine, random_tensors, save_nrrd, to_components

pytestmark = pytest.mark.filterwarnings("error::jdti.DataWarning")
WORLD, AFFINE = random_tensors((12, 11, 10)), oblique_affine()
MOVE = nib.affines.from_matvec(nib.eulerangles.euler2mat(0.1), [2, 1, 0])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nifti_image(WORLD, AFFINE, "mrtrix").to_filename("mrtrix.nii")
    save_nrrd("t.nrrd", WORLD, AFFINE, 9, measurement=MOVE[:3, :3], note="kept")
    jdti.save("mrtrix.nii", "t.mif")
    jdti.save("mrtrix.nii", "t.mha")
    camino = np.concatenate([np.zeros((12, 11, 10, 1)), WORLD[..., 0, :1] * 1e3, to_components(WORLD)], -1)
    nib.Nifti1Image(np.float32(camino), AFFINE).to_filename("camino.nii")


@pytest.mark.parametrize("name", ["mrtrix.nii", "t.nrrd", "t.mif", "t.mha", "camino.nii"])
def test_an_image_comes_whole_from_another_process(tmp_path, name):
    with ProcessPoolExecutor(1) as pool:
        jdti.save(pool.submit(jdti.smooth, name).result(), f"far_{name}")
    jdti.save(jdti.smooth(name), f"near_{name}")
    assert (tmp_path / f"far_{name}").read_bytes() == (tmp_path / f"near_{name}").read_bytes()


@pytest.mark.parametrize("name", ["mrtrix.nii", "t.nrrd", "camino.nii"])
def test_it_converts_to_nibabel(name):
    jdti.load(name).to_nibabel().to_filename("out.nii")
    jdti.save(name, "saved.nii")
    assert nib.load("out.nii").header.binaryblock == nib.load("saved.nii").header.binaryblock
    assert_array_equal(nib.load("out.nii").dataobj, nib.load("saved.nii").dataobj)


@pytest.mark.heavy
def test_it_converts_to_antspy():
    assert jdti.compare(jdti.load("mrtrix.nii").to_ants(), "t.nrrd")["maximum"] < 1e-6
    fa = jdti.metrics("t.nrrd", "fa")
    assert_array_equal(fa.to_ants().numpy(), fa.array)
    assert_allclose(fa.to_ants().spacing, fa.spacing, rtol=1e-6)


def test_it_has_a_spacing_and_can_be_indexed():
    maps = jdti.metrics("mrtrix.nii", ["fa", "md", "foreground"])
    assert_allclose(maps["fa"].spacing, (2, 2.5, 3), rtol=1e-6)
    assert_array_equal(maps["md"][maps["fa"] > 0.3], maps["md"].array[maps["fa"].array > 0.3])
    assert maps["fa"][maps["foreground"]].shape == (WORLD.any((3, 4)).sum(),)
    with pytest.raises(ValueError, match="another grid"):
        maps["fa"][jdti.Image(maps["foreground"].array, np.eye(4))]


def test_a_matrix_is_a_transform_once_its_convention_is_named():
    np.savetxt("m.txt", MOVE)
    other = nib.affines.from_matvec(LPS)
    for pair, spelling in [
        (("ras", MOVE), "mrtrix"),
        (("lps", other @ MOVE @ other), "mrtrix"),
        (("fsl", MOVE), "fsl"),
    ]:
        expected = jdti.resample("mrtrix.nii", "mrtrix.nii", transforms=f"{spelling}:m.txt")
        assert_array_equal(jdti.resample("mrtrix.nii", "mrtrix.nii", transforms=pair), expected)
        assert_array_equal(jdti.resample("mrtrix.nii", "mrtrix.nii", transforms=[pair, "identity"]), expected)
    with pytest.raises(TypeError, match="'ras', matrix"):
        jdti.resample("mrtrix.nii", "mrtrix.nii", transforms=MOVE)


def test_a_lazy_resampling_keeps_the_transform_that_it_was_given():
    array = to_components(nifti_in_world("mrtrix.nii", "mrtrix"))
    options = {"like": "mrtrix.nii", "affine": AFFINE, "frame": "ras"}
    np.savetxt("m.txt", MOVE)
    expected = jdti.resample(array, transforms="mrtrix:m.txt", **options)
    lazy = jdti.resample(da.from_array(array, 6), transforms="mrtrix:m.txt", **options)
    np.savetxt("m.txt", nib.affines.from_matvec(np.eye(3), [500, 0, 0]))
    far = jdti.resample(da.from_array(array, 6), transforms="mrtrix:m.txt", **options)
    with pytest.warns(jdti.DataWarning, match="grids overlap"):
        found, nothing = da.compute(lazy, far, scheduler="synchronous")
    assert_allclose(found, expected, atol=1e-12)
    assert not nothing.any()
    with pytest.raises(OSError, match="has changed"):
        pickle.loads(pickle.dumps(lazy)).compute()


def test_what_an_array_lacks_is_never_assumed_in_silence():
    array = to_components(WORLD)
    with pytest.warns(jdti.DataWarning) as doubts:
        jdti.resample(array, "mrtrix.nii")
    assert "give affine=" in str(doubts[0].message)
    with pytest.warns(jdti.DataWarning, match="list of voxels"):
        jdti.denoise(array[array.any(3)])
    assert jdti.smooth(array[:, 0, 0], spacing=1).shape == (12, 6)
    with pytest.raises(ValueError, match="eigenvectors"):
        jdti.denoise(np.linalg.eigh(WORLD)[1])
