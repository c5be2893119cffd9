"""Bad inputs and failed writes end quickly with one line, and lose nothing."""

import gzip
import os
import resource
import struct

import nibabel as nib
import numpy as np
import pytest
import tensor_files as files

WORLD = files.random_tensors((20, 20, 10))
NIFTI = files.nifti_image(WORLD, np.eye(4), "fsl").to_bytes()
PACKED = gzip.compress(NIFTI)
NRRD = b"NRRD0005\ntype: float\ndimension: 4\nsizes: 6 20 20 10\nendian: little\nencoding: raw\n"
META = b"NDims = 3\nDimSize = 20 20 10\nElementNumberOfChannels = 6\nElementType = MET_FLOAT\nElementDataFile = LOCAL\n"


def patched(offset, layout, *values):
    field = struct.pack(layout, *values)
    return NIFTI[:offset] + field + NIFTI[offset + len(field) :]


def volumes(count):
    signal = np.random.default_rng(0).uniform(200, 600, (12, 12, 6, count))
    signal[..., 0] = 1000
    return nib.Nifti1Image(signal.astype(np.int16), np.eye(4)).to_bytes()


BAD = {
    "empty.nii": (b"", "empty"),
    "empty.nrrd": (b"", "empty"),
    "text.nii": (b"hello\n" * 100, "not a NIfTI"),
    "short-header.nii": (NIFTI[:200], "truncated"),
    "short.nii": (NIFTI[:-1], "truncated"),
    "short.nii.gz": (PACKED[: len(PACKED) // 2], "truncated"),
    "no-trailer.nii.gz": (PACKED[:-5], "truncated"),
    "short-inside.nii.gz": (gzip.compress(NIFTI[:-4]), "truncated"),
    "checksum.nii.gz": (PACKED[:-8] + b"oops" + PACKED[-4:], "checksum"),
    "huge.nii": (patched(42, "<3h", 30000, 30000, 30000), "claims"),
    "huge.nii.gz": (gzip.compress(patched(42, "<3h", 30000, 30000, 30000)), "claims"),
    "large.nii.gz": (gzip.compress(patched(42, "<3h", 150, 150, 100)), "claims"),
    "negative.nii": (patched(42, "<h", -20), "impossible size"),
    "offset.nii": (patched(108, "<f", 1e30), "offset"),
    "complex.nii": (patched(70, "<h", 32), "data type"),
    "singular.nii": (patched(280, "<4f", 0, 0, 0, 0), "singular"),
    "analyze.hdr": (patched(344, "4s", b""), "Analyze"),
    "lonely.hdr": (patched(344, "4s", b"ni1")[:348], "lonely.img"),
    "dwi-21.nii": (volumes(21), "diffusion-weighted"),
    "dwi-9.nii": (volumes(9), "--order"),
    "dwi-8.nii": (volumes(8), "--order"),
    "dwi-7.nii": (volumes(7), "diffusion-weighted"),
    "scalar.nii": (volumes(1), "scalar"),
    "dwi.nrrd": (NRRD + b"modality:=DWMRI\n\n" + NIFTI[352:], "diffusion-weighted"),
    "short.nrrd": (NRRD + b"\n" + bytes(100), "truncated"),
    "huge.nrrd": (NRRD.replace(b"20", b"2000000000") + b"\n", "impossible size"),
    "lonely.nhdr": (NRRD + b"data file: gone.raw\n", "gone.raw"),
    "pattern.nhdr": (NRRD + b"data file: %s%n 0 9 1\n", "%s%n"),
    "typo.nrrd": (NRRD + b"measurment frame: (0,1,0) (1,0,0) (0,0,1)\n\n", "measurment"),
    "frame.nrrd": (NRRD + b"measurement frame: (0,1,0) (0,1,0) (0,0,1)\n\n", "right angles"),
    "twice.nrrd": (NRRD + b"endian: big\n\n", "twice"),
    "twice-kept.nrrd": (NRRD + b"content: a\ncontent: b\n\n" + NIFTI[352:], "twice"),
    "bzip2.nrrd": (NRRD.replace(b"raw", b"bzip2") + b"\n", "unu save"),
    "short.mha": (META + bytes(100), "truncated"),
    "mark.mha": (b"JDTI_Layout = jdti upper rass\n" + META + NIFTI[352:], "an order and a frame"),
    "lonely.mhd": (META.replace(b"LOCAL", b"gone.raw"), "gone.raw"),
    "short.mif": (b"mrtrix image\ndim: 1,1,1,6\nEND\n", "lacks the field 'layout'"),
}


@pytest.fixture
def fails(run_jdti, tmp_path):
    """Checks the error, and that the folder is as it was."""

    def run(source, output, *words, **options):
        before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
        message = run_jdti("smooth", source, output, "--force", status=1, cwd=tmp_path, **options).stderr
        assert message.count("\n") == 1 and all(word in message for word in words), message
        assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before

    return run


@pytest.mark.parametrize("name", BAD)
def test_bad_input(fails, tmp_path, name):
    (tmp_path / name).write_bytes(BAD[name][0])
    (tmp_path / "out.nii").write_bytes(b"old")
    fails(name, "out.nii", name + ": ", BAD[name][1])


def test_inputs_that_are_not_files(fails, tmp_path):
    os.mkfifo(tmp_path / "pipe.nii")
    (tmp_path / "folder.nii").mkdir()
    fails("pipe.nii", "out.nii", "pipe.nii: is a pipe")
    fails("folder.nii", "out.nii", "folder.nii: is a folder")
    fails("absent.img", "out.nii", "absent.hdr", "No such file")


@pytest.mark.parametrize("name", ["out.nii", "out.nii.gz", "out.nhdr"])
def test_no_room_for_the_output(fails, tmp_path, name):
    (tmp_path / "in.nii").write_bytes(NIFTI)
    (tmp_path / name).write_bytes(b"old")
    fails(
        "in.nii", name, "out.", "too large", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999))
    )


def test_outputs_that_cannot_be_made(fails, tmp_path):
    (tmp_path / "in.nii").write_bytes(NIFTI)
    (tmp_path / "folder.nii").mkdir()
    fails("in.nii", "absent/out.nii", "absent/out.nii", "No such file")
    fails("in.nii", "folder.nii", "is a folder")


def test_an_unwritable_folder(fails, tmp_path):
    if os.geteuid() == 0:
        pytest.skip("root can write in any folder")
    (tmp_path / "in.nii").write_bytes(NIFTI)
    (tmp_path / "closed").mkdir(0o555)
    fails("in.nii", "closed/out.nii", "closed/out.nii", "Permission denied")


def test_neither_file_of_a_pair_is_replaced_without_force(run_jdti, tmp_path):
    (tmp_path / "in.nii").write_bytes(NIFTI)
    (tmp_path / "out.img").write_bytes(b"old")
    assert "--force" in run_jdti("convert", tmp_path / "in.nii", tmp_path / "out.hdr", status=1).stderr
    assert (tmp_path / "out.img").read_bytes() == b"old" and not (tmp_path / "out.hdr").exists()


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz", "a.hdr", "a.nhdr"])
def test_input_and_output_may_be_one_file(run_jdti, tmp_path, name):
    (tmp_path / "in.nii").write_bytes(NIFTI)
    run_jdti("convert", tmp_path / "in.nii", tmp_path / name)
    (tmp_path / name).chmod(0o600)
    run_jdti("smooth", tmp_path / name, tmp_path / "expected.nii")
    run_jdti("smooth", tmp_path / name, tmp_path / name, "--force", "--max-memory", 1)
    run_jdti("convert", tmp_path / name, tmp_path / "actual.nii")
    assert (tmp_path / "actual.nii").read_bytes() == (tmp_path / "expected.nii").read_bytes()
    assert (tmp_path / name).stat().st_mode & 0o777 == 0o600
