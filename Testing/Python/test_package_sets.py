"""Centres and divergences of sets, against pyRiemann, SciPy and their definitions."""

import jdti
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax
from scipy.stats import entropy


def matrices(count, size, seed=0):
    factors = np.random.default_rng(seed).normal(size=(count, size, 2 * size))
    return factors @ factors.swapaxes(1, 2)


def normal_kl(a, b):
    precision, gap = np.linalg.inv(b[1]), a[0] - b[0]
    ratio = precision @ a[1]
    return (np.trace(ratio) - len(gap) + gap @ precision @ gap - np.linalg.slogdet(ratio)[1]) / 2


MEANS, COVARIANCES = np.random.default_rng(1).normal(size=(5, 2)), matrices(5, 2)
COUNTS = np.random.default_rng(2).integers(1, 50, (5, 4))
WEIGHTS = np.array([1, 2, 0, 4, 0.5])


@pytest.mark.heavy
@pytest.mark.parametrize("size", [1, 3, 20])
def test_matrices_against_pyriemann(size):
    from pyriemann.geometry.distance import distance_kullback_sym
    from pyriemann.geometry.mean import mean_kullback_sym

    members = matrices(5, size)
    for weights in None, WEIGHTS:
        expected = mean_kullback_sym(members, sample_weight=weights)
        assert np.abs(jdti.matrix_center(members, weights) - expected).max() < 1e-10 * np.abs(expected).max()
    expected = [distance_kullback_sym(member, members[0]) for member in members]
    np.testing.assert_allclose(jdti.matrix_divergence(members, members[0]), expected, rtol=1e-10, atol=1e-12)


@pytest.mark.heavy
def test_volumes_against_pyriemann():
    from pyriemann.geometry.mean import mean_kullback_sym

    members = matrices(8, 3)
    expected = mean_kullback_sym(members)
    np.testing.assert_allclose(jdti.downsample(members.reshape(2, 2, 2, 3, 3), 2, floor=0)[0, 0, 0], expected, 1e-10)
    np.testing.assert_allclose(jdti.mean(members, floor=0), expected, 1e-10)


def test_divergences():
    normals = list(zip(MEANS, COVARIANCES, strict=True))
    expected = [[normal_kl(a, b) + normal_kl(b, a) for b in normals] for a in normals]
    table = jdti.normal_divergence((MEANS[:, None], COVARIANCES[:, None]), (MEANS, COVARIANCES))
    np.testing.assert_allclose(table, expected, atol=1e-12)
    assert isinstance(jdti.normal_divergence(*normals[:2]), float)
    many = np.random.default_rng(0).random((1000, 4))
    expected = entropy(many, COUNTS[0], axis=1) + entropy(COUNTS[:1], many, axis=1)
    np.testing.assert_allclose(jdti.categorical_divergence(many, COUNTS[0]), expected)
    assert jdti.categorical_divergence([1, 0], [1, 1]) == np.inf


def test_normal_centers():
    def loss(normal):
        return WEIGHTS @ jdti.normal_divergence(normal, (MEANS, COVARIANCES))

    def unpacked(x):
        factor = np.array([[np.exp(x[2]), 0], [x[3], np.exp(x[4])]])
        return x[:2], factor @ factor.T

    least = minimize(lambda x: loss(unpacked(x)), np.zeros(5)).fun
    names = ["jeffreys", "jfr", "gauss-bregman", "calvo-oller"]
    losses = [loss(jdti.normal_center(MEANS, COVARIANCES, WEIGHTS, center=name)) for name in names]
    assert losses[0] == pytest.approx(least, rel=1e-9)
    assert losses[0] < min(losses[1:]) and max(losses) < 1.01 * least and len(set(losses)) == 4


def test_categorical_centers():
    least = minimize(lambda x: WEIGHTS @ jdti.categorical_divergence(softmax(x), COUNTS), np.zeros(4))
    np.testing.assert_allclose(jdti.categorical_center(COUNTS, WEIGHTS), softmax(least.x), atol=1e-5)

    members = COUNTS / COUNTS.sum(axis=1, keepdims=True)
    arithmetic, geometric = np.average(members, 0, WEIGHTS), softmax(np.average(np.log(members), 0, WEIGHTS))
    midpoint = (np.sqrt(arithmetic) + np.sqrt(geometric)) ** 2
    np.testing.assert_allclose(jdti.categorical_center(COUNTS, WEIGHTS, center="jfr"), midpoint / midpoint.sum())
    for rounds in range(8):
        np.testing.assert_allclose(
            jdti.categorical_center(COUNTS, WEIGHTS, center="gauss-bregman", rounds=rounds), geometric
        )
        arithmetic, geometric = (arithmetic + geometric) / 2, softmax(np.log(arithmetic * geometric) / 2)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: jdti.matrix_center(np.eye(3)), ValueError, r"shape \(n, d, d\), not \(3, 3\)"),
        (lambda: jdti.matrix_center([np.eye(2), np.eye(3)]), ValueError, "one shape"),
        (lambda: jdti.matrix_center([np.eye(2), -np.eye(2)]), ValueError, "1 is not positive definite"),
        (lambda: jdti.matrix_center(np.ones((0, 2, 2))), ValueError, "empty"),
        (lambda: jdti.matrix_center(np.ones((2, 0, 0))), ValueError, "matri"),
        (lambda: jdti.matrix_center(COVARIANCES * 1j), TypeError, "real numbers"),
        (lambda: jdti.matrix_center(COVARIANCES, []), ValueError, "one weight for each"),
        (lambda: jdti.matrix_center(COVARIANCES, -WEIGHTS), ValueError, "negative"),
        (lambda: jdti.matrix_divergence(np.eye(2), np.eye(3)), ValueError, "dimensions differ"),
        (lambda: jdti.matrix_divergence(COVARIANCES, COVARIANCES[:2]), ValueError, "do not broadcast"),
        (lambda: jdti.matrix_divergence([np.eye(2), np.ones((2, 2))], np.eye(2)), ValueError, "pair 1: "),
        (lambda: jdti.normal_center(MEANS[1:], COVARIANCES), ValueError, "do not fit"),
        (lambda: jdti.normal_center(MEANS, COVARIANCES, center="euclidean"), ValueError, "no such center"),
        (lambda: jdti.normal_center(MEANS, COVARIANCES, tolerance=1e-14, rounds=0), jdti.ConvergenceError, "converge"),
        (lambda: jdti.normal_divergence(MEANS, MEANS), TypeError, "pair of a mean and a covariance"),
        (lambda: jdti.categorical_center([[1, 0], [1, 1]]), ValueError, "empty"),
        (lambda: jdti.categorical_center(COUNTS, center="calvo-oller"), ValueError, "no such center"),
    ],
)
def test_errors_name_the_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
