"""Fixtures for the tests that drive the built programs."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def programs():
    """The folder of built programs."""
    return Path(os.environ.get("JDTI_BUILD_DIR", ROOT / "build")).resolve() / "bin"


@pytest.fixture(scope="session")
def run_jdti(programs):
    """Runs jdti, checks its exit status, and returns the finished process."""

    def run(*arguments, status=0, **options):
        command = [programs / "jdti", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def data():
    """The folder of public scans, which are not part of the repository."""
    folder = Path(os.environ.get("JDTI_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public scans are absent; set JDTI_TEST_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def run_peer():
    """Runs another project's program, or skips where it is not installed."""

    def run(program, *arguments, **options):
        if shutil.which(program) is None:
            pytest.skip(f"{program} is not installed")
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr
        return done

    return run
