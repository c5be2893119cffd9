"""Fitting, maps, regions and the page from Python, against the commands."""

import csv
import pickle

import dask.array as da
import jdti
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
import simulation as sim
from numpy.testing import assert_allclose, assert_array_equal
from tensor_files import oblique_affine

pytestmark = pytest.mark.filterwarnings("error::jdti.DataWarning")
SIGNALS, B, DIRECTIONS = sim.acquire(sim.tangle((22, 20, 18), seed=3), 20, seed=1)
SIGNALS, AFFINE = np.float32(SIGNALS), oblique_affine()
LABELS = np.int32(np.indices(SIGNALS.shape[:3]).sum(0) // 20 * 20_000_001)


@pytest.fixture
def cli(run_jdti, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nib.Nifti1Image(SIGNALS, AFFINE).to_filename("dwi.nii")
    nib.Nifti1Image(LABELS, AFFINE).to_filename("labels.nii")
    np.savetxt("dwi.bval", B[None])
    np.savetxt("dwi.bvec", DIRECTIONS.T)
    run_jdti("fit", "dwi.nii", "t.nii")
    return run_jdti


@pytest.mark.parametrize("denoise", [False, pytest.param(True, marks=pytest.mark.heavy)])
def test_every_kind_of_scan_gives_the_commands_fit(cli, tmp_path, denoise):
    cli("fit", "dwi.nii", "cli.nii", *["--denoise"] * denoise)
    for scan in "dwi.nii", jdti.load("dwi.nii"), nib.load("dwi.nii"):
        jdti.save(pickle.loads(pickle.dumps(jdti.fit(scan, denoise=denoise))), "python.nii")
        assert (tmp_path / "python.nii").read_bytes() == (tmp_path / "cli.nii").read_bytes()
    other = jdti.fit(sitk.ReadImage("dwi.nii"), "dwi.bval", DIRECTIONS, denoise=denoise)
    assert jdti.compare(other, "cli.nii")["maximum"] < 1e-6

    array = jdti.fit(SIGNALS, B, DIRECTIONS, denoise=denoise, mask=LABELS > 0)
    lazy = jdti.fit(da.from_array(SIGNALS, (7, 11, 5, 4)), grad=np.c_[DIRECTIONS, B], denoise=denoise, mask=LABELS > 0)
    assert_array_equal(lazy.compute(), array, strict=True)
    if not denoise:
        assert_array_equal(array[LABELS > 0], jdti.load("cli.nii")[LABELS > 0])
        assert_array_equal(jdti.fit(SIGNALS[LABELS > 0], grad=np.c_[DIRECTIONS, B]), array[LABELS > 0])


def test_errors_of_a_fit_name_keywords():
    with pytest.raises(ValueError, match="give bval= and bvec=, or grad="):
        jdti.fit(SIGNALS)
    with pytest.raises(ValueError, match="dwi with bval and bvec: the scan has 33 volumes"):
        jdti.fit(SIGNALS, B[1:], DIRECTIONS)
    with pytest.raises(ValueError, match="need an image"):
        jdti.fit(SIGNALS, B, DIRECTIONS, frame="auto")


@pytest.mark.parametrize("read", [str, nib.load, sitk.ReadImage])
def test_maps_and_labels_move_as_with_the_command(cli, read):
    cli("metrics", "t.nii", "--fa", "fa.nii")
    for name, kind in ("labels.nii", "label"), ("fa.nii", None):
        cli("resample", name, "cli.nii", "--spacing", 1.7, "--force", *(["--kind", kind] if kind else []))
        jdti.save(jdti.resample(read(name), spacing=1.7, kind=kind), "python.nii")
        found, expected = (np.asarray(nib.load(each).dataobj) for each in ("python.nii", "cli.nii"))
        assert found.dtype == expected.dtype
        assert_allclose(found, expected, rtol=0, atol=1e-4)
    for labels in read("labels.nii"), jdti.load("labels.nii"):
        with pytest.raises(ValueError, match="kind='label'"):
            jdti.resample(labels, spacing=1.7)
    assert_array_equal(jdti.resample(LABELS, "t.nii", affine=AFFINE, kind="label"), LABELS, strict=True)


def test_regions_and_quality_are_the_commands(cli, tmp_path):
    cli("regions", "t.nii", "--labels", "labels.nii", "-o", "cli.csv")
    rows = jdti.regions("t.nii", "labels.nii", output="python.csv")
    assert (tmp_path / "python.csv").read_text() == (tmp_path / "cli.csv").read_text()
    assert list(rows[0]) == next(csv.reader(open("cli.csv"))) == list(jdti._operations.study.Region.__annotations__)  # noqa: SIM115
    named = jdti.regions({"one": nib.load("t.nii")}, LABELS, names={20_000_001: 'a, "b"', 40_000_002: "c"})
    assert named[0] == rows[0] | {"file": "one", "name": 'a, "b"'}

    cli("qc", "t.nii", "-o", "cli.html")
    (row,) = jdti.qc("t.nii", "python.html")
    assert (tmp_path / "python.html").read_text() == (tmp_path / "cli.html").read_text()
    with pytest.warns(jdti.DataWarning, match="missing.nii"):
        missing, held = jdti.qc(["missing.nii", jdti.load("t.nii")])
    assert missing["doubtful"] and held == row | {"file": "images[1]"}


def test_a_mean_counts_its_subjects_in_memory_and_in_chunks(cli):
    tensors = jdti.load("t.nii").array
    subjects = [tensors, tensors * (LABELS > 0)[..., None], tensors]
    for given in subjects, [da.from_array(each, 8) for each in subjects]:
        _, _, count = jdti.mean(given, [1, 1, 0], dispersion=True, count=True)
        assert_array_equal(count, tensors.any(3) * (1 + (LABELS > 0)))


def test_a_plot_lays_a_backdrop_where_it_belongs_and_shows_a_map_alone(cli):
    from matplotlib.figure import Figure

    fa = jdti.metrics("t.nii", "fa")
    other = fa.to_nibabel().as_reoriented([[2, -1], [0, -1], [1, 1]])
    for plane in "axial", "sagittal":
        axes = Figure().subplots(1, 2)
        jdti.plot(fa, plane=plane, index=7, ax=axes[0], titles="one")
        assert jdti.plot("t.nii", plane=plane, index=7, backdrop=other, glyphs=False, ax=axes[1]) is axes[1].figure
        alone, under = (each.images[0].get_array() for each in axes)
        coarse = under.reshape(len(alone), -1, alone.shape[1], under.shape[1] // alone.shape[1]).mean((1, 3))
        assert np.corrcoef(alone.ravel(), coarse.ravel())[0, 1] > 0.97 and alone.max() > 0.9
        assert axes[0].get_title() == "one" and axes[1].get_title().startswith(f"t.nii: {plane} slice 7")
    labels = {text.get_text() for text in jdti.plot(jdti.load("t.nii").array).axes[0].texts}
    assert labels == {"+x", "-x", "+y", "-y", "x", "y", "z"}
