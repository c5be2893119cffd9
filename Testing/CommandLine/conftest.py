"""Fixtures for the tests of an installation."""

import subprocess

import pytest


@pytest.fixture(scope="session")
def prefix(programs, tmp_path_factory):
    """An installation, moved after it was made."""
    if not (programs.parent / "package").is_dir():
        pytest.skip("built as a module of an ITK build tree, with which it is installed")
    folder = tmp_path_factory.mktemp("installation")
    subprocess.run(
        ["cmake", "--install", programs.parent, "--prefix", folder / "first"], check=True, capture_output=True
    )
    return (folder / "first").rename(folder / "moved prefix")


@pytest.fixture(scope="session")
def build_downstream(prefix, programs, run_peer):
    """Builds a CMake project against the installation, with the same compiler, and returns its build folder."""
    cache = (programs.parent / "CMakeCache.txt").read_text().splitlines()
    inherited = [f"-D{line}" for line in cache if line.startswith(("CMAKE_CXX_FLAGS:", "CMAKE_CXX_COMPILER:"))]

    def build(source):
        run_peer("cmake", "-S", source, "-B", source / "build", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}", *inherited)
        run_peer("cmake", "--build", source / "build")
        return source / "build"

    return build
