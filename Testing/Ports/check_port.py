"""Holds the programs of another system to this machine's. Testing/Ports/run.sh builds them and runs this."""

import gzip
import os
import re
import shutil
import subprocess
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk

BUILD = Path(os.environ["JDTI_PORT_DIR"])
WINDOWS = BUILD.name == "windows"
EMULATOR = {"windows": ["wine"], "arm64": ["qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu"]}
# No single code page of Windows holds all these letters.
FOLDER = "étude de Łódź 脳"


@pytest.fixture
def folder(tmp_path, data):
    """Holds a real scan."""
    (tmp_path / FOLDER).mkdir()
    shutil.copyfile(data / "fsl/axis_tensor.nii.gz", tmp_path / FOLDER / "tête 1.nii.gz")
    return tmp_path / FOLDER


def spelt(argument):
    return "Z:" + str(argument).replace("/", "\\") if WINDOWS and isinstance(argument, Path) else str(argument)


def run_port(*arguments, program="bin/jdti", status=0, **options):
    command = [*EMULATOR.get(BUILD.name, []), BUILD / (program + ".exe" * WINDOWS), *map(spelt, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=900, **options)
    assert done.returncode == status, done.stderr
    return done


def worst_difference(first, second):
    """Over the voxels, relative to each tensor's size. The backgrounds must be the same."""
    a, b = (nib.load(path).get_fdata() for path in (first, second))
    sizes = np.linalg.norm(b, axis=-1)
    assert np.array_equal(a.any(axis=-1), sizes > 0) and (sizes > 0).sum() > 5000
    return (np.linalg.norm(a - b, axis=-1)[sizes > 0] / sizes[sizes > 0]).max()


@pytest.mark.parametrize(
    "call",
    [
        "smooth",
        "smooth --floor 0",
        "smooth --center log-euclidean",
        "downsample --factor 2",
        "resample --spacing 2.5",
        "resample --spacing 2.5 --interpolation cubic",
        "denoise",
    ],
)
def test_a_real_scan_gives_this_machines_result(run_jdti, folder, call):
    run_port(*call.split(), folder / "tête 1.nii.gz", folder / "lissé.nii.gz")
    run_jdti(*call.split(), folder / "tête 1.nii.gz", folder / "here.nii")
    worst = worst_difference(folder / "lissé.nii.gz", folder / "here.nii")
    print(f"{BUILD.name}, {call}: {worst:.1e}")
    assert worst < 1e-4


def test_the_kernels_are_built_for_the_vector_unit():
    """Highway names each build's namespace after its instruction set."""
    library = next(BUILD.rglob("libJeffreysDTIKernels.a")).read_bytes()
    built = set(re.findall(rb"4core\d+N_(NEON|SSE4|AVX2|AVX3|EMU128|SCALAR)", library))
    assert built == {b"NEON"} if BUILD.name == "arm64" else built > {b"SSE4", b"AVX2", b"AVX3"}


def test_the_last_resort_keeps_the_bound_of_float64(run_jdti, folder):
    run_jdti("convert", folder / "tête 1.nii.gz", folder / "wide.nii", "--type", "float64")
    # So low a floor leaves condition numbers beyond what double can serve.
    run_port("smooth", folder / "wide.nii", folder / "port.nii", "--floor", 1e-10)
    run_jdti("smooth", folder / "wide.nii", folder / "here.nii", "--floor", 1e-10)
    worst = worst_difference(folder / "port.nii", folder / "here.nii")
    print(f"{BUILD.name}, float64: {worst:.1e}")
    assert worst < 1e-10


@pytest.mark.parametrize("name", ["é.nii", "é.nii.gz", "é.hdr", "é.nrrd", "é.nhdr", "é.mha", "é.mhd"])
def test_each_format_is_replaced_in_place_and_read_here(run_jdti, folder, name):
    run_port("convert", "tête 1.nii.gz", name, cwd=folder)
    files = sorted(folder.iterdir())
    run_port("downsample", folder / name, folder / name, "--factor", 2, "--force", "--max-memory", 1)
    assert sorted(folder.iterdir()) == files
    run_jdti("convert", folder / name, folder / "port.nii", "--to", "fsl")
    run_jdti("downsample", folder / "tête 1.nii.gz", folder / "here.nii", "--factor", 2)
    assert worst_difference(folder / "port.nii", folder / "here.nii") < 1e-4


def test_a_transform_in_text_is_read(run_jdti, folder):
    sitk.WriteTransform(sitk.Euler3DTransform((0, 0, 0), 0.1, -2e-5, 0.3, (1.5, -2.25, 0)), folder / "déplacé.tfm")
    call = ["resample", folder / "tête 1.nii.gz", "--like", folder / "tête 1.nii.gz", "-t", folder / "déplacé.tfm"]
    run_port(*call, folder / "port.nii")
    run_jdti(*call, folder / "here.nii")
    assert worst_difference(folder / "port.nii", folder / "here.nii") < 1e-4


def test_a_path_may_be_longer_than_260_characters(folder):
    deep = folder.joinpath(*["a folder with a long name " * 3 + "é"] * 4)
    deep.mkdir(parents=True)
    run_port("convert", folder / "tête 1.nii.gz", deep / "a.nhdr")
    assert "72" in run_port("info", deep / "a.nhdr").stdout


def test_a_failure_names_the_file_and_leaves_the_old_one(folder):
    whole = (folder / "tête 1.nii.gz").read_bytes()
    (folder / "coupé.nii.gz").write_bytes(whole[: len(whole) // 2])
    (folder / "faux.nii.gz").write_bytes(whole[:-8] + bytes(4) + whole[-4:])
    (folder / "old.nii").write_text("old")
    files = sorted(folder.iterdir())
    for name, cause in [("coupé.nii.gz", "truncated"), ("faux.nii.gz", "checksum"), ("脳.nii", "No such file")]:
        message = run_port("smooth", folder / name, folder / "old.nii", "--force", status=1).stderr
        assert name in message and cause in message and message.count("\n") == 1
    assert "already exists" in run_port("smooth", folder / "tête 1.nii.gz", folder / "old.nii", status=1).stderr
    assert (folder / "old.nii").read_text() == "old" and sorted(folder.iterdir()) == files


def test_gzip_of_several_members_is_read(folder):
    plain = gzip.decompress((folder / "tête 1.nii.gz").read_bytes())
    (folder / "parts.nii.gz").write_bytes(gzip.compress(plain[:99999], 1) + gzip.compress(plain[99999:], 1))
    run_port("convert", folder / "parts.nii.gz", folder / "port.nii")
    assert worst_difference(folder / "port.nii", folder / "tête 1.nii.gz") == 0


def test_a_slicer_module_runs(run_jdti, folder):
    run_jdti("convert", folder / "tête 1.nii.gz", folder / "tête.nrrd", "--to", "slicer")
    done = run_port("--sigma", 3, folder / "tête.nrrd", folder / "lissé.nrrd", program="slicer/JeffreysSmooth")
    assert re.findall("<filter-progress>(.*)<", done.stdout)[-1] == "1"
    run_jdti("convert", folder / "lissé.nrrd", folder / "port.nii", "--to", "fsl")
    run_jdti("smooth", folder / "tête 1.nii.gz", folder / "here.nii", "--sigma", 3)
    assert worst_difference(folder / "port.nii", folder / "here.nii") < 1e-4


def test_a_missing_viewer_is_named(folder):
    assert "jdti-viewer" in run_port("view", folder / "tête 1.nii.gz", status=1).stderr
