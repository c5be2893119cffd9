"""`python -m jdti` runs the command that was installed with the package."""

import os
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

NAMES = ("jdti", "jdti.exe")


def _program() -> str:
    # Those of `pip install --target`, and of a build folder.
    places = [Path(__file__).parents[up] / "bin" / name for up in (1, 2) for name in NAMES]
    with suppress(metadata.PackageNotFoundError):
        places += [Path(file.locate()) for file in metadata.files("jeffreys-dti") or () if file.name in NAMES]
    for place in places:
        if place.is_file():
            return str(place)
    sys.exit("jdti: error: the command is missing beside the package; install jeffreys-dti again")


if __name__ == "__main__":
    command = [_program(), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(command[0], command)
    sys.exit(subprocess.call(command))
