import shutil
import subprocess
from pathlib import Path

import nibabel as nib
import pytest
import tensor_reference as reference

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def prefix(programs, tmp_path_factory):
    """An installation, moved after it was made."""
    folder = tmp_path_factory.mktemp("installation")
    subprocess.run(
        ["cmake", "--install", programs.parent, "--prefix", folder / "first"], check=True, capture_output=True
    )
    return (folder / "first").rename(folder / "moved prefix")


def test_the_installation_names_neither_tree(prefix, programs):
    for path in prefix.rglob("*.cmake"):
        assert str(ROOT) not in path.read_text() and str(programs.parent) not in path.read_text(), path


def test_a_downstream_pipeline_builds_and_agrees_with_the_reference(prefix, programs, run_peer, tmp_path):
    cache = (programs.parent / "CMakeCache.txt").read_text().splitlines()
    inherited = [f"-D{line}" for line in cache if line.startswith(("CMAKE_CXX_FLAGS:", "CMAKE_CXX_COMPILER:"))]
    source = shutil.copytree(ROOT / "Examples/Pipeline", tmp_path / "source")
    run_peer("cmake", "-S", source, "-B", tmp_path / "build", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}", *inherited)
    run_peer("cmake", "--build", tmp_path / "build")

    run_peer(prefix / "bin/jdti", "phantom", tmp_path / "phantom.nii", "--size", "21,20,9")
    run_peer(prefix / "bin/jdti", "convert", tmp_path / "phantom.nii", tmp_path / "in.nii", "--to", "mrtrix")
    run_peer(tmp_path / "build/SmoothAndDownsample", tmp_path / "in.nii", tmp_path / "out.nii")
    spacing = nib.load(tmp_path / "in.nii").header.get_zooms()[0]
    expected = reference.downsample(
        reference.smooth(reference.load_matrices(tmp_path / "in.nii", "diagonal"), 2 / float(spacing)), 2
    )
    assert reference.worst_error(reference.load_matrices(tmp_path / "out.nii", "diagonal"), expected) < 1e-4


def test_the_installed_viewer_is_found(prefix, programs, run_peer, tmp_path):
    if not (programs / "jdti-viewer").exists():
        pytest.skip("built without VTK")
    (tmp_path / "jdti").symlink_to(prefix / "bin/jdti")
    run_peer(tmp_path / "jdti", "phantom", tmp_path / "in.nii", "--size", 12)
    run_peer(tmp_path / "jdti", "glyphs", tmp_path / "in.nii", tmp_path / "out.vtp")
    assert b"PolyData" in (tmp_path / "out.vtp").read_bytes()[:300]
