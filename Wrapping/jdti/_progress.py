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
    #: The kernels report fractions of this step, of so many.
    step: tuple[int, int] = (0, 1)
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


def begin_step(index: int, count: int) -> None:
    if call := getattr(_running, "call", None):
        call.step = index, count
        show(0)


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
        call.bar.update(max(int(100 * (call.step[0] + fraction) / call.step[1]) - call.bar.n, 0))
