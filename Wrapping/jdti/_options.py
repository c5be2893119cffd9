"""The keywords' types, and checks that name the keyword at fault."""

import errno
import math
import numbers
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core

Given = TypeVar("Given")
Array = NDArray[Any]
Path = str | os.PathLike[str]
Order = Literal["upper", "lower", "diagonal", "vtk"]
Frame = Literal["voxel", "fsl", "ras", "lps", "afni", "auto"]
Convention = Literal["fsl", "mrtrix", "ants", "teem", "slicer"]
Kind = Literal["tensor", "probability"]
Center = Literal["jeffreys", "jfr", "gauss-bregman", "calvo-oller", "log-euclidean", "euclidean"]
Floor = float | Literal["auto"]
PerAxis = float | Sequence[float] | Array
IntegerPerAxis = int | Sequence[int] | Array
Weights = Sequence[float] | Array | None

LARGEST_INTEGER = 10**9


def choice(name: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        error = ValueError if isinstance(value, str) else TypeError
        hint = _core.order_of_program(value) if name == "order" and isinstance(value, str) else ""
        raise error(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}{hint and '; '}{hint}")
    return value


def optional_choice(name: str, value: object, known: Collection[str]) -> str | None:
    return None if value is None else choice(name, value, known)


def order(value: object) -> str | None:
    return optional_choice("order", value, _core.ORDERS)


def frame(value: object) -> str | None:
    return optional_choice("frame", value, [*_core.FRAMES, "auto"])


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path(name: str, value: Any) -> str:
    if not is_path(value):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return os.fsdecode(value)


def existing(value: Any) -> str:
    name = path("path", value)
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name)
    return name


def _scalar(name: str, value: Any, kind: type, noun: str) -> Any:
    value = value[()] if isinstance(value, np.ndarray) else value
    if isinstance(value, bool) or not isinstance(value, kind):
        raise TypeError(f"{name} must be {noun}, not {value!r}")
    return value


def number(name: str, value: object, largest: float = math.inf) -> float:
    """Finite and not negative."""
    result = float(_scalar(name, value, numbers.Real, "a number"))
    if not (0 <= result <= largest and math.isfinite(result)):
        expected = "finite and not negative" if largest == math.inf else f"from 0 to {largest:g}"
        raise ValueError(f"{name} must be {expected}, not {result:g}")
    return result


def integer(name: str, value: object, least: int, largest: int = LARGEST_INTEGER) -> int:
    result = int(_scalar(name, value, numbers.Integral, "an integer"))
    if not least <= result <= largest:
        raise ValueError(f"{name} must be from {least} to {largest}, not {result}")
    return result


def _per_axis(name: str, value: Any, dimensions: int, unused: int) -> list[Any]:
    several = isinstance(value, Sequence) and not isinstance(value, str) or np.ndim(value) > 0
    values = list(value) if several else [value] * dimensions
    if len(values) != dimensions:
        raise ValueError(
            f"{name} has {len(values)} values, for an image of {dimensions} axes; give one, or one for each"
        )
    return values + [unused] * (3 - dimensions)


def numbers_per_axis(name: str, value: object, dimensions: int, unused: int) -> list[float]:
    """Three values; `unused` is for the axes that the image lacks."""
    return [number(name, each) for each in _per_axis(name, value, dimensions, unused)]


def integers_per_axis(name: str, value: object, dimensions: int, least: int) -> list[int]:
    return [integer(name, each, least) for each in _per_axis(name, value, dimensions, least)]


def floor(value: object) -> float | None:
    """None stands for "auto"."""
    if not isinstance(value, str):
        return number("floor", value)
    if value != "auto":
        raise ValueError(f"floor must be 'auto' or a number, not {value!r}")
    return None


def threads(value: object) -> int:
    """0 stands for the default."""
    return 0 if value is None else integer("threads", value, 1, 1024)


def real_array(name: str, value: Any) -> Array:
    """Of float64 that the kernels can read in place."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must have members of one shape") from error
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return np.require(array, np.float64, "A")


def weights(value: object, count: int) -> list[float]:
    if value is None:
        return []
    array = real_array("weights", value)
    if array.shape != (count,):
        raise ValueError(f"weights has shape {array.shape}; give one weight for each of the {count} members")
    return list(array.tolist())


@dataclass(frozen=True)
class Settings:
    """The keywords that every operation has. A floor of None is the job's default, and so are 0 threads."""

    order: str | None = None
    frame: str | None = None
    floor: float | None = None
    threads: int = 0


def settings(given_order: object, given_frame: object, given_floor: object, given_threads: object) -> Settings:
    return Settings(order(given_order), frame(given_frame), floor(given_floor), threads(given_threads))
