"""The gradient table of a scan."""

import os
from typing import Any

from .. import _core, _options
from .._images.volume import Volume
from .call import Call


def table_files(call: Call, scan: Volume, bval: Any, bvec: Any, grad: Any) -> dict[str, str | None]:
    """With none given, the job finds the table in the scan's header, or beside its file."""
    if (bval is None) != (bvec is None) or (grad is not None and bval is not None):
        raise ValueError("bval and bvec go together; give both, or grad, or none")
    if bval is None and grad is None and scan.path:
        scan.name = os.fspath(scan.path)
    files: dict[str, str | None] = {}
    for name, given in {"bval": bval, "bvec": bvec, "grad": grad}.items():
        if given is None or _options.is_path(given):
            files[name] = given and _options.existing(given)
            continue
        numbers = _options.real_array(name, given)
        if numbers.ndim not in (1, 2):
            raise ValueError(f"{name} must have one or two axes, not the shape {numbers.shape}")
        files[name] = call.table(name, numbers)
    return files


def read_table(scan: Volume, bval: Any, bvec: Any, grad: Any) -> tuple[list[float], list[list[float]]]:
    """For work that is no job."""
    with Call("fit", _options.Settings()) as call:
        files = [name or "" for name in table_files(call, scan, bval, bvec, grad).values()]
        with call.rewording():
            return _core.read_table(scan.name, scan.header(), files)
