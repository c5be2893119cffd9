"""Headers to and from the bytes of their own formats, which is how they meet nibabel and pickle.

Stored pickles name this module.
"""

import copyreg
import os
import tempfile
from typing import Any

from . import _core

ENDINGS = {"NIfTI": ".nii", "NRRD": ".nrrd", "MetaImage": ".mha", "MRtrix": ".mif"}
#: Camino puts an exit code and ln S0 before the tensor, and a header holds on to them.
CAMINO_COMPONENTS = 8


def scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="jdti", ignore_cleanup_errors=True)


def with_header(header: _core.Header, name: str, stored: bytes) -> _core.Header:
    """Takes over the header of a file of this name, given its first bytes."""
    with scratch() as folder:
        with open(path := os.path.join(folder, name), "wb") as file:
            file.write(stored)
        return header.with_header_of(path)


def unpack(fields: tuple[Any, ...], name: str | None, stored: bytes) -> _core.Header:
    header = _core.Header().describing(*fields)
    return with_header(header, name, stored) if name else header


def fields_of(header: _core.Header) -> tuple[Any, ...]:
    names = "size", "affine", "content", "width", "components", "order", "frame", "to_ras"
    return tuple(getattr(header, name) for name in names)


def _pack(header: _core.Header) -> Any:
    ending = ENDINGS.get(header.signs[0]) if header.signs else None
    name = ending and f"image{ending}"
    return unpack, (fields_of(header), name, header.to_write(name, _core.Source())[0] if name else b"")


copyreg.pickle(_core.Header, _pack)
