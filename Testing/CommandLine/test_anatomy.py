"""The frame against the anatomy, the signs of TORTOISE and AFNI, VTK's order, and what the next program is told."""

import json

import nibabel as nib
import numpy as np
import pytest
from numpy.testing import assert_allclose
from real_brains import BRAINS, MISTAKES, SCANS, brain
from tensor_files import (
    frame_to_ras,
    nifti_image,
    nifti_in_world,
    oblique_affine,
    random_tensors,
    to_components,
    turned,
)

LABELS = b'<AFNI_atr atr_name="BRICK_LABS" >\n "Dxx~Dxy~Dyy~Dxz~Dyz~Dzz%s"\n</AFNI_atr>'


@pytest.fixture
def jdti(run_jdti, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return run_jdti


def save(name, components, affine):
    nib.Nifti1Image(np.float32(components), affine).to_filename(name)


def info(jdti, *arguments):
    return json.loads(jdti("info", "--json", *arguments).stdout)


@pytest.mark.parametrize("name, masked", [(name, True) for name in BRAINS] + [(name, False) for name in SCANS])
def test_every_mirrored_or_swapped_brain_is_caught_and_repaired(jdti, data, name, masked):
    tensors, affine = brain(data, name, masked)
    save("right.nii", to_components(tensors), affine)
    assert info(jdti, "right.nii")["anatomy"]["verdict"] == "supported"
    assert "anatomy" not in jdti("convert", "right.nii", "out.nrrd").stderr

    for mistake in MISTAKES[1:] if masked else MISTAKES[1:5]:
        save("wrong.nii", to_components(turned(tensors, mistake)), affine)
        assert "are turned from" in jdti("convert", "wrong.nii", "out.nii", "--frame", "auto", "--force").stderr
        assert_allclose(nib.load("out.nii").get_fdata(), to_components(tensors), rtol=1e-6, atol=1e-12)
    assert info(jdti, "out.nii")["frame_basis"] == "assumed"


def test_what_depends_on_the_frame_warns_and_nothing_else(jdti, data):
    tensors, affine = brain(data, "ortho")
    save("t.nii", to_components(turned(tensors, np.diag([1, -1, 1]))), affine)
    assert info(jdti, "t.nii")["anatomy"]["frame"] == "fsl with y reflected"
    for call, warns in {
        "info t.nii": True,
        "resample t.nii o.nii --spacing 6": True,
        "metrics t.nii --v1 o.nii": True,
        "metrics t.nii --rgb o.nii": True,
        "mean t.nii t.nii -o o.nii": True,
        "compare t.nii t.nii": True,
        "smooth t.nii o.nrrd": True,
        "downsample t.nii o.mif --factor 2": True,
        "smooth t.nii o.nii": False,
        "metrics t.nii --fa o.nii": False,
        "resample t.nii o.nii --spacing 6 --frame fsl": False,
        "resample t.nii o.nii --spacing 6 --frame auto": False,
    }.items():
        assert jdti(*call.split(), "--force", "--quiet").stderr.count("--frame auto") == warns, call


def test_scanner_axes_in_an_oblique_fsl_file_are_named(jdti, data):
    tensors, affine = brain(data, "axis")
    save("t.nii", to_components(turned(tensors, frame_to_ras("fsl", affine))), affine)
    assert info(jdti, "t.nii")["anatomy"]["frame"] == "ras"
    jdti("convert", "t.nii", "o.nii", "--frame", "auto")
    assert_allclose(nib.load("o.nii").get_fdata(), to_components(tensors), atol=2e-8)


def test_it_is_right_or_silent_where_there_is_little_to_go_by(jdti, data):
    tensors, affine = brain(data, "axis")
    jdti("phantom", "p.nii")
    layers = np.zeros((40, 40, 40, 3, 3))
    layers[:20], layers[20:] = np.diag([1.7e-3, 3e-4, 3e-4]), np.diag([3e-4, 1.7e-3, 3e-4])
    for part in tensors[:, :, 18:19], tensors[30:40, 30:40, 12:22], layers, random_tensors((30, 30, 30)):
        save("t.nii", to_components(part), affine)
        assert info(jdti, "t.nii")["anatomy"]["verdict"] == "cannot tell"
    assert "cannot tell the frame" in jdti("smooth", "t.nii", "o.nii", "--frame", "auto", status=1).stderr
    for path in "p.nii", data / "muscle/DTI-tensor.nii.gz", data / "slicer-9/helix-DTI.nhdr":
        assert info(jdti, path)["anatomy"]["verdict"] != "contradicted"


@pytest.mark.parametrize("name", BRAINS)
def test_the_diagonal_order_is_told_from_that_of_vtk(jdti, data, name):
    tensors, affine = brain(data, name)
    diagonal = to_components(turned(tensors, frame_to_ras("fsl", affine)), "diagonal")
    save("d.nii", diagonal, affine)
    save("v.nii", diagonal[..., [0, 1, 2, 3, 5, 4]], affine)
    assert (info(jdti, "d.nii")["order"], info(jdti, "v.nii")["order"]) == ("diagonal", "vtk")


def test_the_order_of_vtk_is_kept(jdti):
    six = to_components(random_tensors(), "diagonal")
    save("d.nii", six, np.eye(4))
    save("v.nii", six[..., [0, 1, 2, 3, 5, 4]], np.eye(4))
    jdti("smooth", "d.nii", "sd.nii")
    jdti("smooth", "v.nii", "sv.nii", "--order", "vtk")
    assert_allclose(nib.load("sv.nii").get_fdata()[..., [0, 1, 2, 3, 5, 4]], nib.load("sd.nii").get_fdata())
    assert info(jdti, "sv.nii")["order"] == "vtk"


def test_tortoise_is_known_by_name_and_unit(jdti):
    world, affine = random_tensors(), oblique_affine()
    values = to_components(turned(world, frame_to_ras("voxel", affine).T), "diagonal")
    for name, scale, frame in ("a_DT.nii", 1e6, "voxel"), ("b_DT.nii", 1, "ras"), ("c.nii", 1e6, "ras"):
        save(name, scale * values, affine)
        assert info(jdti, name)["frame"] == frame
    jdti("smooth", "a_DT.nii", "s.nii", "--sigma", 0)
    jdti("convert", "s.nii", "m_DT.nii", "--to", "mrtrix")
    assert_allclose(nifti_in_world("m_DT.nii", "mrtrix"), 1e6 * world, atol=2e-2)
    assert info(jdti, "m_DT.nii")["frame"] == "ras"


def test_an_unmarked_brain_in_ras_is_not_taken_for_one_of_tortoise(jdti, data):
    tensors, affine = brain(data, "axis")
    for frame, turn in ("ras", frame_to_ras("fsl", affine)), ("voxel", np.eye(3)):
        save("a_DT.nii", 1e6 * to_components(turned(tensors, turn), "diagonal"), affine)
        assert info(jdti, "a_DT.nii")["frame"] == frame


@pytest.mark.parametrize("extra", [0, 15])
def test_afni_is_known_by_its_labels(jdti, extra):
    world, affine = random_tensors(), oblique_affine()
    affine[:3, :3] = affine[:3, [2, 0, 1]] * [1, -1, 1]
    along_ras = nib.orientations.io_orientation(affine)
    to_ras = np.zeros((3, 3))
    to_ras[:, along_ras[:, 0].astype(int)] = frame_to_ras("voxel", affine) * along_ras[:, 1]
    values = to_components(turned(world, (to_ras * [-1, -1, 1]).T), "lower")
    image = nib.Nifti1Image(
        np.float32(np.pad(values, [(0, 0)] * 3 + [(0, extra)], constant_values=1))[:, :, :, None], affine
    )
    image.header.extensions.append(nib.nifti1.Nifti1Extension(4, LABELS % (b"~lambda_1" * extra)))
    image.to_filename("afni.nii.gz")

    assert info(jdti, "afni.nii.gz")["frame"] == "afni"
    jdti("smooth", "afni.nii.gz", "s.nii", "--sigma", 0)
    assert nib.load("s.nii").shape[3:] == (1, 6)
    for convention in "mrtrix", "ants", "fsl":
        jdti("convert", "s.nii", f"{convention}.nii", "--to", convention)
        jdti("convert", f"{convention}.nii", "o.nii", "--to", "mrtrix", "--force")
        assert_allclose(nifti_in_world("o.nii", "mrtrix"), world, atol=2e-8)


def test_v1_in_ras_gives_mrtrix_tracks_as_long_as_its_own(jdti, data, run_peer):
    source = data / "fsl" / "axis_tensor.nii.gz"
    assert "MRtrix takes directions as RAS" in jdti("metrics", source, "--v1", "fsl.nii", "--fa", "fa.nii").stderr
    assert "MRtrix" not in jdti("metrics", source, "--v1", "ras.nii", "--v1-frame", "ras").stderr
    jdti("metrics", source, "--v1", "ras.mif")
    jdti("convert", source, "t.mif")
    run_peer("tensor2metric", "t.mif", "-vector", "own.mif", "-modulate", "none")
    run_peer("mrthreshold", "fa.nii", "white.mif", "-abs", 0.25)

    def length(directions):
        options = "-algorithm FACT -seed_grid_per_voxel white.mif 1 -mask white.mif -select 0 -minlength 0 -force"
        run_peer("tckgen", directions, "t.tck", *options.split(), "-seeds", 6000, "-nthreads", 0)
        return float(run_peer("tckstats", "t.tck", "-output", "mean").stdout)

    own = length("own.mif")
    assert_allclose([length("ras.nii"), length("ras.mif")], own, rtol=0.03)
    assert length("fsl.nii") < 0.75 * own


def test_layouts_that_mislead_slicer_get_a_note(jdti):
    nifti_image(random_tensors(), oblique_affine(), "fsl").to_filename("t.nii")
    for options, noted in ("a.nrrd", True), ("b.mha", True), ("c.nii --to ants", False), ("d.nrrd --to slicer", False):
        assert ("--to slicer" in jdti("convert", "t.nii", *options.split()).stderr) == noted
    assert "--to slicer" in jdti("convert", "d.nrrd", "back.nii").stderr
    assert "Slicer" not in jdti("smooth", "c.nii", "e.nii").stderr + jdti("phantom", "p.nii", "--size", 8).stderr
