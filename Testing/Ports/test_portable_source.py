"""What can be told without another system's compiler."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SYSTEM = re.compile(r"<(sys/\w+|unistd|fcntl|dlfcn|pthread|sched|poll|windows)\.h>|\b(_WIN32|__linux__|__APPLE__)\b")


def files_with(pattern: re.Pattern[str]) -> set[str]:
    """Comments and strings do not count."""
    sources = [path for top in ("Modules", "Examples", "Wrapping") for path in (ROOT / top).rglob("*.[ch]*")]
    return {
        path.relative_to(ROOT).as_posix()
        for path in sources
        if path.suffix in (".h", ".hxx", ".cxx")
        and pattern.search(re.sub(r'//.*|/\*[\s\S]*?\*/|".*"', "", path.read_text(encoding="utf-8")))
    }


def test_only_the_file_layer_needs_to_know_the_system():
    # The first gives Linux hints that change no result; the second starts Xvfb, where VTK draws through X.
    optional = {"Modules/Kernels/src/Volume/jdtiMachine.cxx", "Modules/Visualization/Viewer/Display.cxx"}
    assert {name for name in files_with(SYSTEM) if "/Files/src/System/" not in name} == optional


def test_nothing_counts_on_a_wide_long_double():
    assert files_with(re.compile(r"long double")) == {"Modules/Kernels/src/Simd/jdtiExtended.h"}
