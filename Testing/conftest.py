"""Fixtures for the tests that drive the built programs."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

# What no package can give a machine.
EXCUSES = ("this processor lacks", "root can write", "needs root", "the system does not allow")
# The public scans are owed only where their folder is named.
EXCUSES += () if os.environ.get("JDTI_TEST_DATA") else ("Testing/Data/", "cannot be fetched")

# The package is in the build folder or, with JDTI_TEST_INSTALLED=1, wherever pip put it.
if not os.environ.get("JDTI_TEST_INSTALLED"):
    built = str(Path(os.environ.get("JDTI_BUILD_DIR", ROOT / "build")).resolve() / "python")
    sys.path.insert(0, built)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [built, os.environ.get("PYTHONPATH")]))


def pytest_addoption(parser):
    parser.addoption("--heavy", action="store_true", help="also run the tests that are slow or need large packages")
    parser.addoption("--battery", action="store_true", help="run the battery on every scan, and not on a few")


def pytest_ignore_collect(collection_path, config):
    """A whole file of heavy tests is not even imported, since its packages may be absent."""
    if collection_path.name.startswith("test_") and collection_path.suffix == ".py" and not config.option.heavy:
        return "\npytestmark = pytest.mark.heavy\n" in collection_path.read_text(encoding="utf-8") or None
    return None


def pytest_collection_modifyitems(config, items):
    def is_heavy(item):
        return item.get_closest_marker("heavy") or {"prefix", "instruction_set"} & set(item.fixturenames)

    if not config.option.heavy:
        config.hook.pytest_deselected(items=[item for item in items if is_heavy(item)])
        items[:] = [item for item in items if not is_heavy(item)]


def pytest_terminal_summary(terminalreporter, config):
    if not config.option.heavy:
        terminalreporter.write_line("The heavy tests were left out; Testing/run.sh --all runs them too.")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """With JDTI_TEST_STRICT, a skip for want of VTK, a peer or data that were promised is a failure."""
    report = yield
    if (
        report.skipped
        and os.environ.get("JDTI_TEST_STRICT")
        and not any(text in str(report.longrepr) for text in EXCUSES)
    ):
        report.outcome, report.longrepr = "failed", f"JDTI_TEST_STRICT allows no such skip: {report.longrepr}"
    return report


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
    folder = Path(os.environ.get("JDTI_TEST_DATA") or ROOT / "build" / "data")
    if not folder.is_dir():
        pytest.skip("the public scans are absent; run Testing/Data/fetch.py, or set JDTI_TEST_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def fits(programs):
    """Where other programs' fits of the scans are kept between runs."""
    (folder := programs.parent / "fits").mkdir(exist_ok=True)
    return folder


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


@pytest.fixture(scope="session", params=["baseline", "sse4", "avx2", "avx512"])
def instruction_set(request, run_jdti, tmp_path_factory):
    """The environment that chooses one. JDTI_SIMD is only a ceiling, so this skips where the set does not run."""
    environment, folder = {**os.environ, "JDTI_SIMD": request.param}, tmp_path_factory.mktemp("simd")
    run_jdti("phantom", "p.nii", "--size", 2, "--report", "r.json", cwd=folder, env=environment)
    if json.loads((folder / "r.json").read_text())["instruction_set"] != request.param:
        pytest.skip(f"this processor lacks {request.param}")
    return environment
