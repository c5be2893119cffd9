import re
import shutil
from pathlib import Path

import nibabel as nib
import pytest
import tensor_reference as reference

ROOT = Path(__file__).resolve().parents[2]


def test_the_installation_names_neither_tree(prefix, programs):
    for path in prefix.rglob("*.cmake"):
        assert str(ROOT) not in path.read_text() and str(programs.parent) not in path.read_text(), path


def test_a_downstream_pipeline_builds_and_agrees_with_the_reference(prefix, build_downstream, run_peer, tmp_path):
    built = build_downstream(shutil.copytree(ROOT / "Examples/Pipeline", tmp_path / "source"))

    run_peer(prefix / "bin/jdti", "phantom", tmp_path / "phantom.nii", "--size", "21,20,9")
    run_peer(prefix / "bin/jdti", "convert", tmp_path / "phantom.nii", tmp_path / "in.nii", "--to", "mrtrix")
    run_peer(built / "SmoothAndDownsample", tmp_path / "in.nii", tmp_path / "out.nii")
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


def test_every_installed_header_finds_the_headers_that_it_includes(prefix):
    headers = {path.name: path.read_text() for path in (prefix / "include/JeffreysDTI").iterdir()}
    assert "itkJeffreysSmoothingImageFilter.h" in headers
    for name, text in headers.items():
        assert not name.endswith("-inl.h") and "hwy/" not in text and "boost/" not in text, name
        assert set(re.findall(r'#include "((?:jdti|itkJeffreys)[^"]*)"', text)) <= headers.keys(), name
