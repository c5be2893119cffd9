"""Notes go to a logger, and doubts are warnings."""

import inspect
import logging
import warnings

log = logging.getLogger("jdti")


class DataWarning(RuntimeWarning):
    """A result is empty, or rests on a guess that the data contradict. The message names the remedy."""

    __module__ = "jdti"


def warn(message: str) -> None:
    """At the caller's own line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and str(frame.f_globals.get("__package__")).split(".")[0] == "jdti":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)
