"""Paths, the package's own images and ANTsPy's, against the command line."""

import copy
import io
import json
import os
import pickle
import subprocess
import sys

import dask.array as da
import jdti
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose, assert_array_equal
from real_brains import brain
from samples import assert_close
from tensor_files import (
    frame_to_ras,
    nifti_image,
    nifti_in_world,
    oblique_affine,
    random_tensors,
    save_nrrd,
    to_components,
    turned,
)

pytestmark = pytest.mark.filterwarnings("error::jdti.DataWarning")
WORLD, AFFINE, OTHER = (
    random_tensors((12, 11, 10)),
    oblique_affine(),
    oblique_affine(-1) @ nib.affines.from_matvec(0.8 * np.eye(3), [-11, 0, 0]),
)


def read_by_ants(path):
    import ants

    return ants.image_read(path)


BY_ANTS = pytest.param(read_by_ants, marks=pytest.mark.heavy)


@pytest.fixture
def cli(run_jdti, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for convention in "fsl", "mrtrix", "ants":
        image = nifti_image(WORLD, AFFINE, convention)
        image.header["aux_file"] = b"kept"
        image.to_filename(f"{convention}.nii")
    save_nrrd("t.nrrd", WORLD, AFFINE, 7, measurement=frame_to_ras("voxel", oblique_affine(-1))[::-1], note="kept")
    nib.Nifti1Image(np.ones((13, 12, 11), np.uint8), OTHER).to_filename("like.nii")
    sitk.WriteTransform(sitk.Euler3DTransform((-20, 10, 40), 0.1, 0.2, 0, (1, 0, 0)), "x.tfm")
    field = nib.Nifti1Image(
        np.float32(np.sin(np.indices((13, 12, 11)) / 3)).transpose(1, 2, 3, 0)[:, :, :, None], OTHER
    )
    field.header.set_intent("vector")
    field.to_filename("warp.nii")
    return run_jdti


def same_file(first, second):
    with open(first, "rb") as a, open(second, "rb") as b:
        return a.read() == b.read()


@pytest.mark.parametrize("name", ["fsl.nii", "mrtrix.nii", "ants.nii", "t.nrrd", "t.mif", "t.mha"])
def test_a_path_gives_the_file_that_the_command_writes(cli, name):
    if not os.path.exists(name):
        cli("convert", "fsl.nii", name)
    ending = os.path.splitext(name)[1]
    for call, result in {
        "convert": jdti.load(name),
        "smooth --sigma 3": jdti.smooth(name, 3),
        "downsample --factor 2": jdti.downsample(jdti.load(name), 2),
        "denoise": jdti.denoise(name),
        "resample --spacing 3.5": jdti.resample(name, spacing=3.5),
        "resample --like like.nii -t warp.nii -t x.tfm --interpolation cubic": jdti.resample(
            name, "like.nii", transforms=["warp.nii", "x.tfm"], interpolation="cubic"
        ),
    }.items():
        cli(*call.split(), name, f"cli{ending}", "--force")
        jdti.save(result, f"python{ending}")
        ours, theirs = jdti.load(f"python{ending}"), jdti.load(f"cli{ending}")
        assert_close(ours, theirs)
        assert (ours.order, ours.frame) == (theirs.order, theirs.frame)
        with open(f"python{ending}", "rb") as a, open(f"cli{ending}", "rb") as b:
            assert a.read(300) == b.read(300) or call != "convert" and ending != ".nii", call
        assert_allclose(ours.affine, theirs.affine, atol=1e-5)


@pytest.mark.parametrize("ending", [".nii", ".nrrd", ".mif"])
def test_maps_are_saved_as_the_command_saves_them(cli, ending):
    for name, image in jdti.metrics("fsl.nii", ["fa", "v1", "rgb"]).items():
        cli("metrics", "fsl.nii", f"--{name}", f"cli{ending}", "--force")
        jdti.save(image, f"python{ending}")
        assert same_file(f"python{ending}", f"cli{ending}"), name
    cli("metrics", "fsl.nii", "--v1", "cli.nii", "--v1-frame", "ras", "--force")
    for image in "fsl.nii", nib.load("fsl.nii"):
        jdti.save(jdti.metrics(image, "v1", v1_frame="ras"), "python.nii")
        assert_close(nib.load("python.nii").dataobj, nib.load("cli.nii").dataobj)
        assert jdti.load("python.nii").frame == "ras"


@pytest.mark.parametrize("read", [nib.load, BY_ANTS, sitk.ReadImage, jdti.load])
def test_of_maps_with_three_values_only_directions_are_turned(cli, read):
    for name in "v1", "rgb", "eigenvalues":
        for ending in ".nii", ".mif":
            cli("metrics", "fsl.nii", f"--{name}", name + ending)
        for image in read(f"{name}.nii"), jdti.metrics(read("fsl.nii"), name):
            jdti.save(image, "python.mif")
            assert_close(jdti.load("python.mif"), jdti.load(f"{name}.mif"))
    jdti.save(jdti.metrics(read("fsl.nii"), "v1", v1_frame="ras"), "python.mif")
    assert_close(jdti.load("python.mif"), jdti.load("v1.mif"))


@pytest.mark.parametrize(
    "read, convention",
    # SimpleITK cannot read the layout of ANTs.
    [(nib.load, name) for name in ("fsl", "mrtrix", "ants")]
    + [pytest.param(read_by_ants, name, marks=pytest.mark.heavy) for name in ("fsl", "mrtrix", "ants")]
    + [(sitk.ReadImage, "fsl"), (sitk.ReadImage, "mrtrix")],
)
def test_other_images_are_resampled_saved_and_described(cli, read, convention):
    name = f"{convention}.nii"
    cli("resample", name, "cli.nii", "--like", "like.nii", "-t", "x.tfm")
    result = jdti.resample(read(name), read("like.nii"), transforms="x.tfm")
    assert type(result) is type(read(name))
    jdti.save(result, "python.nii", to=convention)
    assert_allclose(nib.load("python.nii").affine, OTHER, atol=1e-4)
    assert_close(nifti_in_world("python.nii", convention), nifti_in_world("cli.nii", convention), 1e-4)
    assert jdti.compare(read(name), "t.nrrd")["maximum"] < 1e-6
    jdti.save(jdti.metrics(read(name), "fa"), "fa.nrrd")
    assert_close(jdti.load("fa.nrrd"), jdti.metrics(name, "fa"))


def test_an_array_is_resampled_alike_in_memory_and_in_chunks(cli):
    image = jdti.load("ants.nii")
    inside = np.random.default_rng(0).random(image.shape[:3]) > 0.1
    for transforms in ["x.tfm"], ["warp.nii"]:
        options = {"like": "like.nii", "transforms": transforms, "mask": inside, "interpolation": "cubic"}
        expected = jdti.resample(image, **options)
        assert_array_equal(jdti.resample(image.array, affine=image.affine, **options), expected)
        lazy = jdti.resample(da.from_array(image.array, (5, 6, 4, 6)), affine=image.affine, **options)
        assert lazy.numblocks == (3, 2, 3, 1)
        assert_array_equal(pickle.loads(pickle.dumps(lazy)).compute(), expected)
    assert jdti.resample(WORLD, spacing=2).shape == (6, 6, 5, 3, 3)


def test_info_compare_convert_phantom_and_assemble(cli):
    assert jdti.info("t.nrrd") == json.loads(cli("info", "t.nrrd", "--json").stdout)
    assert jdti.compare("t.nrrd", "fsl.nii") == json.loads(cli("compare", "t.nrrd", "fsl.nii", "--json").stdout)
    inside = np.arange(12)[:, None, None] + np.zeros(WORLD.shape[:3]) > 5
    found = jdti.info(WORLD, mask=inside)
    assert (found["foreground"], found["likely_unit"]) == (inside.sum(), "mm^2/s")
    with pytest.warns(jdti.DataWarning, match="cannot tell the order"):
        assert jdti.info(-np.ones((3, 3, 3, 6)))["order"] is None

    converted = jdti.convert("t.nrrd", to="mrtrix", scale=10, dtype="float64")
    assert (converted.order, converted.frame, converted.array.dtype) == ("diagonal", "ras", np.float64)
    assert_close(converted, 10 * to_components(WORLD, "diagonal"))
    jdti.convert(jdti.Image(WORLD, AFFINE, frame="ras"), "o.nii", to="fsl")
    assert_close(nifti_in_world("o.nii", "fsl"), WORLD)

    cli("phantom", "cli.nii", "--size", "9,10,11", "--snr", 7, "--seed", 3)
    jdti.save(jdti.phantom((9, 10, 11), snr=7, seed=3), "python.nii")
    assert same_file("python.nii", "cli.nii")

    names = [f"{number}.nii" for number in range(6)]
    for name, values in zip(names, np.moveaxis(to_components(WORLD), 3, 0), strict=True):
        jdti.save(jdti.Image(values, AFFINE), name)
    assert jdti.compare(jdti.assemble(names, frame="ras"), "fsl.nii")["maximum"] < 1e-6


@pytest.mark.parametrize("read", [nib.load, BY_ANTS])
def test_subjects_in_any_mix_of_paths_and_images(cli, read):
    mean = jdti.mean(["t.nrrd", jdti.load("fsl.nii"), nib.load("mrtrix.nii"), read("ants.nii")])
    assert mean.frame == "measurement"
    assert jdti.compare(mean, "fsl.nii")["maximum"] < 1e-6


def test_a_copy_keeps_the_header_and_a_pickle_keeps_the_meaning(cli):
    image = jdti.load("t.nrrd")
    jdti.save(copy.deepcopy(image), "a.nrrd")
    with open("a.nrrd", "rb") as file:
        assert b"note:=kept" in file.read()
    jdti.save(pickle.loads(pickle.dumps(image)), "b.nii")
    assert jdti.compare("b.nii", "t.nrrd")["maximum"] < 1e-6


@pytest.mark.parametrize("kind", ["path", "nibabel", "own"])
def test_a_wrong_frame_is_doubted_and_repaired(cli, data, kind):
    tensors, affine = brain(data, "ortho")
    wrong = nib.Nifti1Image(np.float32(to_components(turned(tensors, np.diag([-1, 1, 1])))), affine)
    wrong.to_filename("wrong.nii")
    image = {"path": "wrong.nii", "nibabel": wrong, "own": jdti.load("wrong.nii")}[kind]
    for call in (
        lambda **more: jdti.resample(image, spacing=6, **more),
        lambda **more: jdti.metrics(image, "rgb", **more),
        lambda **more: jdti.mean([image, image], **more),
        lambda **more: jdti.convert(image, to="mrtrix", **more),
    ):
        with pytest.warns(jdti.DataWarning, match="x reflected.*frame='auto'"):
            call()
        call(frame="fsl")
    right = data / "fsl" / "ortho_tensor.nii.gz"
    for repaired in jdti.mean([image, image], frame="auto"), jdti.convert(image, frame="auto"):
        assert jdti.compare(repaired, right)["percentile_95"] < 1e-6


def test_nibabel_images_show_the_signs_of_tortoise_and_afni(cli):
    voxel = turned(WORLD, frame_to_ras("voxel", AFFINE).T)
    nib.Nifti1Image(np.float32(1e6 * to_components(voxel, "diagonal")), AFFINE).to_filename("a_DT.nii")
    jdti.smooth(nib.load("a_DT.nii"), 0).to_filename("smooth.nii")
    assert jdti.load("smooth.nii").frame == "voxel"

    values = np.pad(to_components(turned(voxel, np.diag([-1, -1, 1])), "lower"), [(0, 0)] * 3 + [(0, 15)])
    afni = nib.Nifti1Image(np.float32(values[:, :, :, None]), AFFINE)
    afni.header.extensions.append(nib.nifti1.Nifti1Extension(4, b'"Dxx~Dxy~Dyy~Dxz~Dyz~Dzz~lambda_1"'))
    jdti.smooth(afni, 0).to_filename("smooth.nii")
    assert jdti.compare("smooth.nii", "fsl.nii")["maximum"] < 1e-6


def test_errors_name_the_cause(cli):
    for error, cause, call in (
        (FileNotFoundError, "gone.nii", lambda: jdti.smooth("gone.nii")),
        (OSError, "not tensors", lambda: jdti.smooth("like.nii")),
        (OSError, "must end in", lambda: jdti.save(jdti.load("fsl.nii"), "a.png")),
        (ValueError, "overwrite=True", lambda: jdti.save(jdti.load("fsl.nii"), "ants.nii", overwrite=False)),
        (ValueError, "FSL uses the order 'upper'", lambda: jdti.smooth(WORLD, order="fsl")),
        (ValueError, "like or spacing", lambda: jdti.resample("fsl.nii")),
        (ValueError, "cannot tell the frame", lambda: jdti.load("fsl.nii", frame="auto")),
        (ValueError, "jdti.Image", lambda: jdti.smooth(WORLD, frame="auto")),
        (TypeError, "jdti.Image", lambda: jdti.save(WORLD, "a.nii")),
        (TypeError, "must be a path", lambda: jdti.resample("fsl.nii", "like.nii", transforms=[np.eye(4)])),
    ):
        with pytest.raises(error, match=cause):
            call()
    sitk.WriteTransform(sitk.TranslationTransform(3, (900, 0, 0)), "far.tfm")
    with pytest.warns(jdti.DataWarning, match="all background"):
        jdti.resample("fsl.nii", "fsl.nii", transforms="far.tfm")


@pytest.mark.heavy
def test_the_query_planning_of_dask_is_refused_by_name():
    script = "import dask.array as da, jdti; jdti.smooth(da.ones((4, 4, 4, 6)))"
    environment = {**os.environ, "DASK_ARRAY__QUERY_PLANNING": "True"}
    assert (
        "query-planning to False"
        in subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True).stderr
    )


def test_the_package_runs_the_command():
    assert (
        subprocess.check_output([sys.executable, "-m", "jdti", "--version"], text=True) == f"jdti {jdti.__version__}\n"
    )


def test_a_long_call_shows_its_progress(cli, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    jdti.mean(["fsl.nii"] * 3)
    assert terminal.getvalue() == ""
    monkeypatch.setattr("jdti._progress.PATIENCE", 0)
    jdti.mean(["fsl.nii"] * 3)
    assert "jdti.mean:" in terminal.getvalue()


@pytest.mark.parametrize(
    "plane, right, up",
    [("axial", [-1, 0, 0], [0, 1, 0]), ("coronal", [-1, 0, 0], [0, 0, 1]), ("sagittal", [0, -1, 0], [0, 0, 1])],
)
def test_a_plot_draws_a_fibre_where_and_as_it_lies(cli, plane, right, up):
    fibre = np.cos(0.5) * np.array(right) + np.sin(0.5) * np.array(up)
    world = np.zeros((9, 9, 9, 3, 3)) + 7e-4 * np.eye(3)
    world[tuple(4 + 3 * np.array(right) + 2 * np.array(up))] = 2e-4 * np.eye(3) + 1.5e-3 * np.outer(fibre, fibre)
    first = nifti_image(world, np.diag([2.0, 2, 2, 1]), "fsl")
    second = nifti_image(
        world.transpose(2, 0, 1, 3, 4)[::-1],
        np.array([[0, 2, 0, 0], [0, 0, 2, 0], [-2, 0, 0, 16], [0, 0, 0, 1.0]]),
        "ants",
    )
    figure = jdti.plot(first, second, plane=plane)
    for axes in figure.axes:
        (glyphs,) = axes.collections
        thinnest = glyphs.get_heights().argmin()
        assert_allclose(glyphs.get_offsets()[thinnest], [6, 4])
        assert_allclose(glyphs.get_angles()[thinnest] % 180, np.degrees(0.5), atol=1e-3)
        assert_allclose(glyphs.get_facecolor()[thinnest, :3], np.abs(fibre) / np.abs(fibre).max(), atol=1e-5)
    assert len(figure.axes) == 2 and figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.heavy
def test_a_nipype_workflow_equals_the_commands(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("NO_ET", "1")
    from jdti.nipype import Denoise, Downsample, Resample, Smooth
    from nipype import Node, Workflow

    os.rename("fsl.nii", source := tmp_path / "a b;$(c).nii")
    nodes = [
        Node(Denoise(in_file=source), "denoise"),
        Node(
            Resample(like_file=tmp_path / "like.nii", transforms=[tmp_path / "x.tfm"], interpolation="cubic"),
            "resample",
        ),
        Node(Smooth(sigma=2.0), "smooth"),
        Node(Downsample(factor=[2, 2, 1], out_file="half.nii.gz"), "downsample"),
    ]
    workflow = Workflow("flow", base_dir=tmp_path)
    for earlier, later in zip(nodes, nodes[1:], strict=False):
        workflow.connect(earlier, "out_file", later, "in_file")
    workflow.run()

    cli("denoise", source, "1.nii")
    cli("resample", "1.nii", "2.nii", "--like", "like.nii", "-t", "x.tfm", "--interpolation", "cubic")
    cli("smooth", "2.nii", "3.nii", "--sigma", 2)
    cli("downsample", "3.nii", "4.nii", "--factor", "2,2,1")
    assert_close(nib.load("flow/downsample/half.nii.gz").dataobj, nib.load("4.nii").dataobj)


@pytest.mark.heavy
def test_nipype_sees_a_changed_matrix_and_hands_on_detached_data(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("NO_ET", "1")
    from jdti.nipype import Resample, Smooth
    from nipype import Node, Workflow

    cli("convert", "fsl.nii", "t.nhdr")
    results = []
    for shift in 0, 4:
        np.savetxt("m.mat", nib.affines.from_matvec(np.eye(3), [shift, 0, 0]))
        flow, source = Workflow("flow", base_dir=str(tmp_path)), str(tmp_path / "t.nhdr")
        move = Node(Resample(like_file=source, transforms=[f"fsl:{tmp_path}/m.mat"]), "move")
        flow.connect(Node(Smooth(in_file=source), "smooth"), "out_file", move, "in_file")
        flow.run()
        results.append(jdti.load(tmp_path / "flow/move/t_smooth_resample.nrrd").array)
    assert not np.array_equal(*results)
