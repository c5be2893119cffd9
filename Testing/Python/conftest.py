"""Finds the package: in the build folder or, with JDTI_TEST_INSTALLED=1, wherever pip put it."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

if not os.environ.get("JDTI_TEST_INSTALLED"):
    built = str(Path(os.environ.get("JDTI_BUILD_DIR", ROOT / "build")).resolve() / "python")
    sys.path.insert(0, built)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [built, os.environ.get("PYTHONPATH")]))


@pytest.fixture(scope="session")
def root():
    return ROOT
