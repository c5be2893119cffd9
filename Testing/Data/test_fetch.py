"""The script that fetches the public scans, against a local copy."""

import shutil
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).with_name("fetch.py")


def fetch(target, copy):
    return subprocess.run([sys.executable, SCRIPT, target, "--copy", copy], capture_output=True, text=True)


def test_files_are_fetched_checked_and_mended(data, tmp_path):
    first, second, name = tmp_path / "first", tmp_path / "second", "fsl/axis_tensor.nii.gz"
    assert fetch(first, data).returncode == 0
    assert (first / name).read_bytes() == (data / name).read_bytes()
    assert fetch(first, tmp_path / "nowhere").returncode == 0

    shutil.copytree(first, second)
    (first / name).write_bytes(b"damaged")
    (second / name).unlink()
    refused = fetch(second, first)
    assert refused.returncode == 1 and "SHA-256" in refused.stderr
    assert not (second / name).exists()
    assert fetch(first, data).returncode == 0
    assert (first / name).read_bytes() == (data / name).read_bytes()


def test_an_address_that_fails_is_named(tmp_path):
    done = fetch(tmp_path / "data", tmp_path / "nowhere")
    assert done.returncode == 1 and "nowhere" in done.stderr and "Traceback" not in done.stderr
