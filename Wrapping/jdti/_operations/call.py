"""Runs the command line's own jobs, through its own parser. Images and arrays stand in for files."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from .. import _core, _headers
from .._images.volume import Output, Volume
from .._messages import log, warn
from .._options import Array, Settings
from .._progress import show

#: The options whose keywords are spelt otherwise.
KEYWORDS = {"mean-in": "means", "transform": "transforms", "type": "dtype", "map": "map_file", "force": "overwrite"}


class InputError(OSError, ValueError):
    """An input may be a file or an array, and so this is caught as the fault of either."""


class Call(ExitStack):
    """One job. Inputs and outputs are declared first, and each gives the name by which an option refers to it."""

    def __init__(self, command: str, settings: Settings, needs_frame: bool = False) -> None:
        super().__init__()
        self._command, self._settings, self._needs_frame = command, settings, needs_frame
        self._words: list[str] = []
        self._held: dict[str, _core.Held] = {}
        self._kept: dict[str, Callable[[_core.Header], _core.Target]] = {}
        self._outputs: dict[str, Output] = {}
        self._folder: str | None = None
        self._has_voxels = True
        self._report: dict[str, Any] = {}
        self.options(order=settings.order, frame=settings.frame, floor=settings.floor, threads=settings.threads or None)

    def options(self, **given: Any) -> None:
        """None and False are left out, a list is one value for each axis, and a volume is an input."""
        for keyword, value in given.items():
            option = "--" + keyword.replace("_", "-")
            if value is True:
                self._words.append(option)
            elif isinstance(value, list):
                self._words.append(f"{option}={','.join(map(str, value))}")
            elif value is not None and value is not False:
                self.words(option, self.input(value) if isinstance(value, Volume) else str(value))

    def words(self, option: str, *values: str) -> None:
        # The parser takes a name that begins with a dash for an option.
        self._words += [option, *(f"./{value}" if value.startswith("-") else value for value in values)]

    def input(self, volume: Volume) -> str:
        check_frame(volume, self._settings, self._needs_frame)
        if held := volume.held():
            self._held[volume.name] = held
        self._has_voxels &= all(volume.size)
        return volume.name

    def output(self, make: Callable[[_core.Header], Output], name: str = "the result") -> str:
        def allocate(header: _core.Header) -> _core.Target:
            output = self._outputs[name] = make(header)
            if header.content == "label":
                self._outputs[name] = _as_doubles(output)
            return _core.Target(self._outputs[name].values, (0, 0, 0), "upper")

        self._kept[name] = allocate
        return name

    def scratch(self, name: str) -> str:
        """A file that lasts as long as this call."""
        self._folder = self._folder or self.enter_context(_headers.scratch())
        return os.path.join(self._folder, name)

    def table(self, name: str, numbers: Array) -> str:
        np.savetxt(path := self.scratch(name), np.atleast_2d(numbers), "%.17g")
        return path

    def run(self, *arguments: str) -> dict[str, Any]:
        """Logs the notes, gives the warnings, and returns what the job found."""
        words = self._words + (["--", *arguments] if arguments else [])
        show(0)
        with self.rewording():
            found, report, warnings = _core.run(self._command, words, list(self._held.items()), self._kept)
        self._report = json.loads(report)
        for note in self._report["notes"]:
            log.info("%s", self._reworded(note))
        for warning in warnings if self._has_voxels else ():
            warn(self._reworded(warning))
        return dict(json.loads(found))

    @contextmanager
    def rewording(self) -> Iterator[None]:
        """Errors then name keywords in place of options, and no scratch file."""
        try:
            yield
        except (OSError, ValueError) as error:
            kind = {OSError: InputError, ValueError: ValueError}.get(type(error))
            if kind is None:
                raise
            raise kind(self._reworded(str(error))) from None

    def result(self, name: str = "the result") -> Any:
        return self._outputs.pop(name).finish(self._report.get("frame_basis", "assumed"))

    def __exit__(self, *details: Any) -> None:
        # They refer back to this call, and would keep whole volumes until the next collection.
        self._kept.clear()
        self._outputs.clear()
        super().__exit__(*details)

    def _reworded(self, message: str) -> str:
        message = message.replace(os.path.join(self._folder, ""), "") if self._folder else message
        if "'jdti " in message:
            return message
        return re.sub(r"(?<![^ (])--([a-z][a-z0-9-]*)", lambda m: KEYWORDS.get(m[1], m[1].replace("-", "_")), message)


def _as_doubles(output: Output) -> Output:
    """Jobs write labels so."""
    doubles = np.empty_like(output.values, np.float64)

    def finish(basis: str) -> Any:
        output.values[...] = doubles
        return output.finish(basis)

    return Output(doubles, finish)


def check_frame(volume: Volume, settings: Settings, needed: bool = False) -> None:
    if volume.content != "tensor":
        return
    automatic = settings.frame == "auto"
    if automatic and (volume.lazy or volume.affine is None):
        raise ValueError("frame='auto' needs an image in memory; give jdti.Image(array, affine)")
    if not volume.shows_frame and (automatic or needed and not settings.frame):
        raise ValueError(
            f"{volume.name} came with a measurement frame, which SimpleITK does not show; "
            "read it with itk instead, or give frame="
        )
