"""Shows the progress of a long call on a terminal or in a notebook, where tqdm is installed."""

import functools
import importlib.util
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
#: In seconds. A shorter call shows nothing.
PATIENCE = 1.0


@dataclass
class _Call:
    name: str
    start: float = field(default_factory=time.monotonic)
    bar: Any = None


_running = threading.local()


def with_progress(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @functools.wraps(function)
    def shown(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if getattr(_running, "call", None):
            return function(*arguments, **keywords)
        call = _running.call = _Call(function.__name__)
        try:
            return function(*arguments, **keywords)
        finally:
            _running.call = None
            if call.bar is not None:
                call.bar.close()

    return shown


def show(fraction: float) -> None:
    """The kernels call this."""
    call = getattr(_running, "call", None)
    if call is None or time.monotonic() - call.start < PATIENCE:
        return
    if call.bar is None and importlib.util.find_spec("tqdm"):
        from tqdm.auto import tqdm

        layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
        call.bar = tqdm(total=100, desc=f"jdti.{call.name}", bar_format=layout, leave=False, disable=None)
    if call.bar is not None:
        call.bar.update(max(int(100 * fraction) - call.bar.n, 0))
