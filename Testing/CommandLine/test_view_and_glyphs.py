"""jdti view and jdti glyphs: files, pictures, and the real window under an Xvfb of the tests' own."""

import base64
import contextlib
import os
import re
import shutil
import subprocess
import time
import zlib
from xml.etree import ElementTree

import nibabel as nib
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from scipy.spatial.transform import Rotation
from tensor_reference import load_matrices

NO_DISPLAY = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
# Mesa's driver is unloaded with 240 bytes still allocated, which a build with sanitizers would report as our leak.
NO_DISPLAY["LSAN_OPTIONS"] = "detect_leaks=0"
needs_xvfb = pytest.mark.skipif(shutil.which("Xvfb") is None, reason="Xvfb is not installed")


@pytest.fixture(autouse=True)
def viewer(programs):
    if not (programs / "jdti-viewer").exists():
        pytest.skip("built without VTK")


@pytest.fixture(scope="module")
def phantom(run_jdti, tmp_path_factory):
    path = tmp_path_factory.mktemp("view") / "phantom.nii"
    run_jdti("phantom", path, "--size", "20,24,20")
    return path


@contextlib.contextmanager
def x_server(folder, *options):
    """Gives the environment of its clients. The screen is the file Xvfb_screen0 in the folder."""
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-noreset",
        "-screen",
        "0",
        "800x600x24",
        "-fbdir",
        folder,
    ]
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield {**NO_DISPLAY, "DISPLAY": ":" + server.stdout.readline().strip()}
        finally:
            server.terminate()


def read_vtp(path):
    arrays = {}
    for element in ElementTree.parse(path).find(".//Piece").iter("DataArray"):
        text = element.text.strip()
        blocks = int(np.frombuffer(base64.b64decode(text[:12])[:8], "<u8")[0])
        header_length = -(-8 * (3 + blocks) // 3) * 4
        ends = np.cumsum([0, *np.frombuffer(base64.b64decode(text[:header_length]), "<i8")[3:]])
        packed = base64.b64decode(text[header_length:])
        raw = b"".join(zlib.decompress(packed[ends[i] : ends[i + 1]]) for i in range(blocks))
        width = int(element.get("NumberOfComponents", 1))
        arrays[element.get("Name")] = np.frombuffer(raw, element.get("type").lower()).reshape(-1, width)
    return arrays


def write_fibres(path, direction, affine, shape=(3, 3, 3)):
    """In FSL's convention, from a direction in RAS."""
    axes = affine[:3, :3] / np.linalg.norm(affine[:3, :3], axis=0)
    v = (axes.T @ direction) * [-np.sign(np.linalg.det(axes)), 1, 1] / np.linalg.norm(direction)
    tensor = 0.2e-3 * np.eye(3) + 1.5e-3 * np.outer(v, v)
    nib.save(nib.Nifti1Image(np.tile(np.float32(tensor[np.triu_indices(3)]), (*shape, 1)), affine), path)


def oblique(handedness):
    axes = Rotation.from_rotvec([0.1, -0.15, 0.12]).as_matrix() * [2 * handedness, 2.5, 3]
    return nib.affines.from_matvec(axes, [31, -47, 12])


def glyph_pixels(path):
    """Where the picture has the strong colours of glyphs, clear of the labels at its edges."""
    picture = np.asarray(Image.open(path).convert("RGB"), int)[16:-36, 16:-16]
    return np.ptp(picture, axis=-1) > 50


@pytest.mark.parametrize("handedness", [1, -1])
@pytest.mark.parametrize("direction", [(1, 1, 0), (1, -1, 0)])
@pytest.mark.parametrize(("axis", "plane"), [(0, "sagittal"), (1, "coronal"), (2, "axial")])
def test_glyphs_lie_along_fibres_in_the_world(run_jdti, tmp_path, handedness, direction, axis, plane):
    write_fibres(tmp_path / "in.nii", direction, oblique(handedness))
    options = ["--plane", plane, "--slice", 2, "--order", "upper", "--space", "ras"]
    run_jdti("glyphs", tmp_path / "in.nii", tmp_path / "out.vtp", *options, env=NO_DISPLAY)
    glyphs = read_vtp(tmp_path / "out.vtp")["Points"].reshape(9, -1, 3).astype(float)
    voxels = [index[::-1] for index in np.ndindex(3, 3, 3) if index[2 - axis] == 2]
    np.testing.assert_allclose(glyphs.mean(1), nib.affines.apply_affine(oblique(handedness), voxels), atol=1e-3)
    for glyph in glyphs:
        assert abs(np.linalg.eigh(np.cov(glyph.T))[1][:, 2] @ direction) == pytest.approx(2**0.5, abs=1e-6)


def test_one_head_gives_the_same_glyphs_from_each_package(run_jdti, run_peer, data, tmp_path):
    fsl = data / "fsl/axis_tensor.nii.gz"
    affine = nib.load(fsl).affine
    assert np.linalg.det(affine) < 0, "so FSL's frame is that of the voxels"
    axes = affine[:3, :3] / nib.affines.voxel_sizes(affine)
    in_ras = (axes @ load_matrices(fsl) @ axes.T)[..., [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    nib.save(nib.Nifti1Image(np.float32(in_ras), affine), tmp_path / "turned.nii")
    run_peer("mrconvert", tmp_path / "turned.nii", tmp_path / "mrtrix.nii")
    found = []
    for path in (fsl, data / "ants/axis_DT.nii.gz", tmp_path / "mrtrix.nii"):
        run_jdti("glyphs", path, tmp_path / "out.vtp", "--points", "--force")
        found.append(read_vtp(tmp_path / "out.vtp"))
    assert len(found[0]["Points"]) > 50000
    for other in found[1:]:
        for name, tolerance in {"Points": 1e-3, "Tensor": 1e-8, "Radii": 1e-3}.items():
            np.testing.assert_allclose(other[name], found[0][name], atol=tolerance, err_msg=name)


@needs_xvfb
@pytest.mark.parametrize(
    ("plane", "direction", "handedness", "rises"),
    [("axial", (1, 1, 0), 1, False), ("coronal", (1, 0, -1), -1, True), ("sagittal", (0, 1, -1), 1, True)],
)
def test_picture_shows_the_fibres_slant(run_jdti, tmp_path, plane, direction, handedness, rises):
    """The subject's right, or in the sagittal plane the front, is on the picture's left."""
    write_fibres(tmp_path / "in.nii", direction, oblique(handedness), (1, 1, 1))
    options = ["--plane", plane, "--order", "upper", "--size", "300,320", "--glyph-size", 0.8]
    run_jdti("view", tmp_path / "in.nii", "--screenshot", tmp_path / "out.png", *options, env=NO_DISPLAY)
    assert Image.open(tmp_path / "out.png").size == (300, 320)
    rows, columns = np.nonzero(glyph_pixels(tmp_path / "out.png"))
    assert np.corrcoef(columns, -rows)[0, 1] * (1 if rises else -1) > 0.5


@needs_xvfb
def test_two_grids_share_camera_and_scale_even_with_a_dead_display(run_jdti, tmp_path):
    fine, coarse = tmp_path / os.fsdecode(b"fine $(x) \xc3\xa9 \xe9.nii"), tmp_path / "coarse.nii"
    write_fibres(fine, (1, 0, 0), np.eye(4), (6, 6, 2))
    run_jdti("downsample", fine, coarse, "--factor", 2, "--order", "upper", "--quiet")
    options = ["--screenshot", tmp_path / "out.png", "--size", "560,320", "--glyph-size", 0.6, "--order", "upper"]
    assert not run_jdti("view", fine, coarse, *options, "--quiet", env={**NO_DISPLAY, "DISPLAY": "no display"}).stderr
    pixels = ndimage.binary_opening(glyph_pixels(tmp_path / "out.png"), np.ones((4, 4)))
    left, right = pixels[:, :248], pixels[:, 280:]
    assert (ndimage.label(left)[1], ndimage.label(right)[1]) == (36, 9)
    assert left.sum() / 36 == pytest.approx(right.sum() / 9, rel=0.15)
    np.testing.assert_allclose(ndimage.center_of_mass(left), ndimage.center_of_mass(right), atol=1.5)


def test_no_display_is_one_line_with_the_remedy(run_jdti, phantom, tmp_path):
    for environment, named in ((NO_DISPLAY, "DISPLAY"), ({**NO_DISPLAY, "DISPLAY": "no display"}, "'no display'")):
        error = run_jdti("view", phantom, status=1, env=environment).stderr
        assert named in error and "--screenshot" in error and error.count("\n") == 1
        without_xvfb = {**environment, "PATH": str(tmp_path)}
        error = run_jdti("view", phantom, "--screenshot", tmp_path / "out.png", status=1, env=without_xvfb).stderr
        assert named in error and "xvfb" in error and error.count("\n") == 1
    assert not list(tmp_path.iterdir())


@needs_xvfb
def test_display_without_opengl_does_not_abort(run_jdti, phantom, tmp_path):
    with x_server(tmp_path, "-extension", "GLX") as environment:
        assert "OpenGL" in run_jdti("view", phantom, status=1, env=environment).stderr


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [("--slice", 20, "0 to 19"), ("--region", "1,2,3", "0,19,0,23,0,19"), ("--size", 1.5, "--glyph-size")],
)
def test_wrong_calls_name_the_remedy(run_jdti, phantom, tmp_path, option, value, said):
    assert said in run_jdti("view", phantom, "--screenshot", tmp_path / "out.png", option, value, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_existing_output_is_kept(run_jdti, phantom, tmp_path):
    (tmp_path / "out.vtp").write_text("mine")
    run_jdti("glyphs", phantom, tmp_path / "out.vtp", status=1)
    assert (tmp_path / "out.vtp").read_text() == "mine"


def test_only_the_viewer_needs_vtk(programs, run_peer, phantom, tmp_path):
    assert "vtk" not in run_peer("ldd", programs / "jdti").stdout.lower()
    alone = shutil.copy(programs / "jdti", tmp_path)
    done = subprocess.run([alone, "view", phantom], capture_output=True, text=True)
    assert done.returncode == 1 and "VTK" in done.stderr


def next_picture(folder, before):
    """Waits for the screen to show something else, and to hold still."""
    deadline, last = time.monotonic() + 30, None
    while time.monotonic() < deadline:
        now = (folder / "Xvfb_screen0").read_bytes()[-800 * 600 * 4 :]
        if now != before and now == last:
            return now
        last = now
        time.sleep(0.05)
    pytest.fail("the picture did not change")


@needs_xvfb
@pytest.mark.heavy
def test_window_follows_keys_and_mouse(programs, run_peer, phantom, tmp_path):
    with x_server(tmp_path, "-nocursor") as environment, contextlib.ExitStack() as cleanup:

        def xdotool(*words):
            run_peer("xdotool", *words, env=environment)

        command = [programs / "jdti", "view", phantom, "--size", "660,540", "--slice", "9"]
        xdotool("mousemove", 330, 230)
        blank = next_picture(tmp_path, None)
        window = cleanup.enter_context(subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True))
        cleanup.callback(window.kill)
        seen = [next_picture(tmp_path, blank)]

        def act(*words):
            xdotool(*words)
            seen.append(next_picture(tmp_path, seen[-1]))

        act("key", "Up")
        act("key", "Down")
        assert seen[-1] == seen[0]
        # The slice slider follows a drag to its release, and not to where the pointer goes next.
        act("mousemove", 205, 472, "click", 1)
        act("mousemove", 190, 472, "mousedown", 1, "mousemove", 145, 472, "mouseup", 1, "mousemove", 330, 230)
        while seen[-1] != seen[0]:
            seen[-1] = next_picture(tmp_path, seen[-1])
        act("click", 1)
        for key in ("plus", "g", "k", "b", "c", "s", "a"):
            act("key", key)
        assert seen[-1] == seen[-4]
        act("click", 4)
        act("mousemove", 330, 230, "mousedown", 3, "mousemove", 380, 260, "mouseup", 3)
        act("key", "h")
        assert len(set(seen)) == len(seen) - 3
        xdotool("key", "q")
        printed = window.communicate(timeout=60)[0]
    assert window.returncode == 0

    voxel = tuple(map(int, re.search(r"voxel (\d+),(\d+),(\d+)", printed).groups()))
    np.testing.assert_allclose(voxel, (9.5, 11.5, 9), atol=0.5)
    tensor = np.array(re.search(r"frame\):(.*)", printed)[1].split(), float)
    np.testing.assert_allclose(np.sort(tensor), np.sort(nib.load(phantom).dataobj[voxel].ravel()), rtol=1e-5)


@pytest.mark.heavy
@needs_xvfb
def test_example_draws_and_quits(programs, run_peer, phantom, tmp_path):
    with x_server(tmp_path, "-nocursor") as environment:
        blank = next_picture(tmp_path, None)
        with subprocess.Popen([programs / "ShowGlyphs", phantom], env=environment) as example:
            try:
                picture = np.frombuffer(next_picture(tmp_path, blank), np.uint8).reshape(-1, 4)[:, :3]
                run_peer("xdotool", "key", "q", env=environment)
                assert example.wait(30) == 0
            finally:
                example.kill()
    assert (np.ptp(picture, axis=1) > 50).sum() > 1000


@pytest.mark.heavy
def test_maps_backdrops_and_colour_fa_alone_are_drawn_bright_and_upright(run_jdti, programs, tmp_path):
    if not (programs / "jdti-viewer").exists():
        pytest.skip("built without VTK")

    def picture(*words):
        environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
        run_jdti("view", *words, "--screenshot", "p.png", "--size", "800,400", "--force", cwd=tmp_path, env=environment)
        return np.asarray(Image.open(tmp_path / "p.png").convert("RGB"))[40:340].astype(int)

    tensors = np.zeros((12, 10, 5, 6), np.float32)
    tensors[2:10, 2:8] = [1.7e-3, 0, 0, 3e-4, 0, 3e-4]
    for name, angles in ("straight.nii", (0, 0, 0)), ("tilted.nii", (0.5, 0.3, 0.2)):
        turn = 2 * nib.eulerangles.euler2mat(*angles)
        nib.Nifti1Image(tensors, nib.affines.from_matvec(turn, -turn @ [5.5, 4.5, 2])).to_filename(tmp_path / name)
    both = picture("tilted.nii", "straight.nii", "--no-glyphs", "--color", "fa").min(axis=2) > 240
    for pane in both[:, :400], both[:, 400:]:
        # Only an upright rectangle fills its bounds.
        height, width = pane.any(axis=1).sum(), pane.any(axis=0).sum()
        assert pane.sum() > 0.99 * height * width and width / height == pytest.approx(8 / 6, abs=0.02)
    assert both[:, :400].mean() == pytest.approx(both[:, 400:].mean(), abs=0.01) and both.mean() > 0.5
    assert (picture("straight.nii", "--no-glyphs")[150, 400] == [255, 0, 0]).all()

    ramp = nib.affines.from_matvec(np.eye(3), [-20, -20, -20])
    nib.Nifti1Image(np.float32(np.indices((40, 40, 40))[0] + 1), ramp).to_filename(tmp_path / "ramp.nii")
    for words in ["ramp.nii"], ["straight.nii", "--backdrop", "ramp.nii", "--no-glyphs"]:
        # The subject's right is on the left.
        assert picture(*words)[100, 300, 1] > picture(*words)[100, 500, 1] + 30
