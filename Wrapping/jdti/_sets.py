"""Centres and divergences of sets of matrices, normals and categoricals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _options
from ._options import Array, Center, Weights


class Normal(NamedTuple):
    """A normal distribution: a mean of shape (d,), and a covariance of shape (d, d)."""

    mean: Array
    covariance: Array


def matrix_center(matrices: ArrayLike, weights: Weights = None) -> Array:
    """The Jeffreys centroid of symmetric positive definite matrices of any size.

    It is the geometric mean of their arithmetic and harmonic means, and equals the "jfr", "gauss-bregman" and
    "calvo-oller" centres. No floor is applied.

    Args:
        matrices: Of shape (n, d, d).
        weights: One for each matrix, of any sum. The default is equal weights.

    Returns:
        A matrix of shape (d, d).
    """
    members = _members("matrices", matrices, 2)
    return np.reshape(_core.matrix_center(members, _options.weights(weights, len(members))), members.shape[1:])


def normal_center(
    means: ArrayLike,
    covariances: ArrayLike,
    weights: Weights = None,
    *,
    center: Center = "jeffreys",
    tolerance: float | None = None,
    rounds: int | None = None,
) -> Normal:
    """A centre of normal distributions of any dimension.

    Args:
        means: Of shape (n, d).
        covariances: Of shape (n, d, d).
        weights: One for each normal, of any sum. The default is equal weights.
        center: "jeffreys", "jfr", "gauss-bregman" or "calvo-oller".
        tolerance: The error, which has no unit, at which an iteration ends. The default is 1e-12.
        rounds: With a tolerance, the most rounds to try, by default 200. Alone, the exact number to run.

    Raises:
        ConvergenceError: If the tolerance is not reached.
    """
    members = _members("means", means, 1), _members("covariances", covariances, 2)
    if members[0].shape != members[1].shape[:2]:
        raise ValueError(f"means of shape {members[0].shape} do not fit covariances of shape {members[1].shape}")
    mean, covariance = _core.normal_center(
        members, _options.weights(weights, len(members[0])), _method(center, tolerance, rounds)
    )
    return Normal(np.array(mean), np.reshape(covariance, members[1].shape[1:]))


def categorical_center(
    probabilities: ArrayLike,
    weights: Weights = None,
    *,
    center: Center = "jeffreys",
    tolerance: float | None = None,
    rounds: int | None = None,
) -> Array:
    """A centre of categorical distributions, which sums to one.

    Args:
        probabilities: Of shape (n, bins). Counts will do. A bin may be empty in all members, or in none.
        weights: One for each member, of any sum. The default is equal weights.
        center: "jeffreys", "jfr" or "gauss-bregman".
        tolerance, rounds: As for `normal_center`.

    Raises:
        ConvergenceError: If the tolerance is not reached.
    """
    members = _members("probabilities", probabilities, 1)
    shares = _options.weights(weights, len(members))
    return np.array(_core.categorical_center(members, shares, _method(center, tolerance, rounds)))


def matrix_divergence(a: ArrayLike, b: ArrayLike) -> Any:
    """The Jeffreys divergence, (tr(a^-1 b) + tr(b^-1 a)) / 2 - d, of positive definite matrices of shape (..., d, d).

    Leading axes broadcast, and give an array; a single pair gives a float.
    """
    (first, second), output = _pairs([("a", a, 2), ("b", b, 2)])
    _core.matrix_divergences(first, second, output.reshape(-1))
    return output[()]


def normal_divergence(a: Sequence[ArrayLike], b: Sequence[ArrayLike]) -> Any:
    """KL(a : b) + KL(b : a), where each is a pair of means (..., d) and covariances (..., d, d), such as a `Normal`.

    Leading axes broadcast, and give an array; a single pair gives a float.
    """
    parts: list[tuple[str, ArrayLike, int]] = []
    for name, normal in ("a", a), ("b", b):
        if not isinstance(normal, Sequence) or len(normal) != 2:
            raise TypeError(f"{name} must be a pair of a mean and a covariance")
        parts += [(f"the mean of {name}", normal[0], 1), (f"the covariance of {name}", normal[1], 2)]
    flat, output = _pairs(parts)
    _core.normal_divergences((flat[0], flat[1]), (flat[2], flat[3]), output.reshape(-1))
    return output[()]


def categorical_divergence(a: ArrayLike, b: ArrayLike) -> Any:
    """KL(a : b) + KL(b : a) for probabilities or counts of shape (..., bins); infinite if a bin is empty in just one.

    Leading axes broadcast, and give an array; a single pair gives a float.
    """
    (first, second), output = _pairs([("a", a, 1), ("b", b, 1)])
    _core.categorical_divergences(first, second, output.reshape(-1))
    return output[()]


def _method(center: object, tolerance: object, rounds: object) -> tuple[str, float | None, int | None]:
    return (
        _options.choice("center", center, _core.CENTERS),
        None if tolerance is None else _options.number("tolerance", tolerance),
        None if rounds is None else _options.integer("rounds", rounds, 0),
    )


def _members(name: str, value: ArrayLike, member_axes: int, one_set: bool = True) -> Array:
    array = _options.real_array(name, value)
    enough = array.ndim == member_axes + 1 if one_set else array.ndim >= member_axes
    if not enough or array.shape[-member_axes] != array.shape[-1]:
        expected = ("n" if one_set else "...") + ", d" * member_axes
        raise ValueError(f"{name} must have shape ({expected}), not {array.shape}")
    return array


def _pairs(parts: Sequence[tuple[str, ArrayLike, int]]) -> tuple[list[Array], Array]:
    """The arrays broadcast to one leading axis, and room for a result of their common leading shape."""
    arrays = [(_members(name, value, axes, one_set=False), axes) for name, value, axes in parts]
    shapes = " and ".join(str(array.shape) for array, _ in arrays)
    if len({array.shape[-1] for array, _ in arrays}) > 1:
        raise ValueError(f"the dimensions differ: the shapes are {shapes}")
    try:
        output = np.empty(np.broadcast_shapes(*(array.shape[:-axes] for array, axes in arrays)))
    except ValueError as error:
        raise ValueError(f"the leading axes do not broadcast: the shapes are {shapes}") from error
    flat = [
        np.broadcast_to(array, output.shape + array.shape[-axes:]).reshape(output.size, *array.shape[-axes:])
        for array, axes in arrays
    ]
    return flat, output
