"""Writes the reference pages from the help of jdti and of the Python package. Usage: reference.py [BUILD_FOLDER]"""

import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


def commands(program: Path) -> str:
    return subprocess.check_output([program, "manual", "--markdown"], text=True)


def _call(name: str, member: Any) -> str:
    if inspect.isclass(member) and issubclass(member, Exception):
        return ""
    signature = inspect.signature(member)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return f"`{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}`\n\n"


def _described(member: Any) -> str:
    """Each entry of a docstring's sections becomes an item of a list."""
    text = re.sub(r"\n {8}", " ", inspect.getdoc(member) or "").replace("Args:\n", "")
    text = re.sub(r"^(Returns|Raises):\n    ", r"\1 ", text, flags=re.MULTILINE)
    text = re.sub(r"^    ([\w, ]+): ", r"- `\1`: ", text, flags=re.MULTILINE)
    return re.sub(
        r"^Returns (.)", lambda match: f"Returns {match[1].lower()}", text.replace("\n    ", "\n"), flags=re.MULTILINE
    )


def package() -> str:
    jdti = importlib.import_module("jdti")
    page = "# Python reference\n\n`Utilities/reference.py` writes this page from the package's docstrings.\n"
    for name in sorted(jdti.__all__, key=str.lower):
        member = getattr(jdti, name)
        page += f"\n## {name}\n\n{_call(name, member)}{_described(member)}\n"
    return page


if __name__ == "__main__":
    build = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "build").resolve()
    sys.path.insert(0, str(build / "python"))
    (ROOT / "docs" / "commands.md").write_text(commands(build / "bin" / "jdti"))
    (ROOT / "docs" / "python-reference.md").write_text(package())
