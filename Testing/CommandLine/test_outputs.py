"""No output may destroy an input, or another output."""

import subprocess

import nibabel as nib
import numpy as np
import pytest
from tensor_files import oblique_affine, random_tensors


@pytest.fixture
def folder(run_jdti, tmp_path):
    run_jdti("phantom", tmp_path / "p.nii", "--size", 12)
    for name in ("q.hdr", "b.nii"):
        run_jdti("convert", "p.nii", name, cwd=tmp_path)
    run_jdti("metrics", "p.nii", "--md", "mask.nii", cwd=tmp_path)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "call",
    [
        "compare p.nii b.nii --map p.nii",
        "compare p.nii b.nii --map b.nii",
        "metrics p.nii --fa x.nhdr --md x.mhd",
        "metrics q.hdr --fa q.img",
        "smooth p.nii mask.nii --mask mask.nii",
        "resample p.nii mask.nii --like mask.nii",
        "mean p.nii b.nii -o m.nii --dispersion b.nii",
        "phantom x.nhdr --truth x.mhd",
    ],
)
def test_one_file_cannot_have_two_roles(run_jdti, folder, call):
    before = contents(folder)
    assert "a file of its own" in run_jdti(*call.split(), "--force", cwd=folder, status=2).stderr
    assert contents(folder) == before


@pytest.mark.parametrize("call", ["smooth q.hdr q.img", "resample q.hdr q.hdr --like q.hdr --floor 1e-3"])
def test_work_in_place_is_allowed(run_jdti, folder, call):
    before = contents(folder)
    run_jdti(*call.split(), "--force", cwd=folder)
    assert contents(folder)["q.img"] != before["q.img"]


def test_quiet_does_not_hide_warnings(run_jdti, folder):
    done = run_jdti("mean", "p.nii", "b.nii", "-o", "b.nii", "--force", "--quiet", cwd=folder)
    assert done.stderr.startswith("jdti: warning: the old b.nii") and done.stderr.count("\n") == 1


def test_matrices_that_are_not_symmetric_are_refused_whatever_the_middle_slice_holds(run_jdti, tmp_path):
    matrices = random_tensors()
    matrices[..., 0, 1] += 1e-3
    matrices[:, :, 3] = 0
    nib.save(nib.Nifti1Image(np.float32(matrices.reshape(9, 8, 7, 9)), oblique_affine()), tmp_path / "in.nii")
    assert "not symmetric" in run_jdti("smooth", tmp_path / "in.nii", tmp_path / "out.nii", status=1).stderr


@pytest.mark.parametrize(
    "names", [("sub01.nii", "sub02.nii"), ("sub1.nii", "sub10.nii"), ("subA_dti.nii", "subB_dti.nii")]
)
def test_a_pattern_that_gave_two_inputs_is_not_told_to_force(run_jdti, folder, names):
    for name in names:
        (folder / name).write_bytes((folder / "p.nii").read_bytes())
    error = run_jdti("denoise", *names, cwd=folder, status=1).stderr
    assert "--force" not in error and "one input at a time" in error
    assert "--force" in run_jdti("denoise", "p.nii", "b.nii", cwd=folder, status=1).stderr


def test_a_data_file_of_another_header_is_left_alone(run_jdti, folder):
    run_jdti("convert", "p.nii", "k.mhd", cwd=folder)
    before = (folder / "k.raw").read_bytes()
    run_jdti("convert", "p.nii", "k.nhdr", "--force", cwd=folder)
    assert (folder / "k.raw").read_bytes() == before and (folder / "k.nhdr.raw").exists()


def test_a_very_large_output_is_announced_first(programs, folder):
    call = [programs / "jdti", "phantom", "big.nii.gz", "--size", "1000", "--threads", "1"]
    with subprocess.Popen(call, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        line = process.stderr.readline()
        process.kill()
    assert "1000x1000x1000" in line and "24 GB" in line
