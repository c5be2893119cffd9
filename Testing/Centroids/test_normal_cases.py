"""Checks the answers of NormalCases.h against the definitions, with SciPy alone."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.linalg import inv
from scipy.integrate import solve_ivp
from scipy.optimize import root


def read_cases():
    text = Path(__file__).with_name("NormalCases.h").read_text().rpartition("return")[2].partition(";")[0]
    return ast.literal_eval(re.sub(r"\s|MakeNormal", "", text).replace("{", "[").replace("}", "]"))


def normal(mean, upper):
    covariance = np.zeros((len(mean),) * 2)
    covariance[np.triu_indices(len(mean))] = upper
    return np.array(mean, float), covariance + np.triu(covariance, 1).T


def flat(mean, matrix):
    return np.concatenate([mean, matrix.ravel()])


def sided(members, weights):
    pairs = list(zip(weights, members, strict=True))
    harmonic = inv(sum(w * inv(s) for w, (_, s) in pairs))
    mean = sum(w * m for w, (m, _) in pairs)
    natural = harmonic @ sum(w * inv(s) @ m for w, (m, s) in pairs), harmonic
    return natural, (mean, sum(w * (s + np.outer(m - mean, m - mean)) for w, (m, s) in pairs))


def geodesic_end(start, velocity, time):
    n = len(start[0])

    def rates(_, state):
        (_, s), (dm, ds) = ((half[:n], half[n:].reshape(n, n)) for half in np.split(state, 2))
        return np.concatenate([flat(dm, ds), flat(ds @ inv(s) @ dm, ds @ inv(s) @ ds - np.outer(dm, dm))])

    state = np.concatenate([flat(*start), velocity])
    return np.split(solve_ivp(rates, (0, time), state, "DOP853", rtol=1e-12, atol=1e-13).y[:, -1], 2)[0]


@pytest.mark.parametrize("case", read_cases(), ids=lambda case: case[0])
def test_the_stored_centres_meet_their_definitions(case):
    members, weights = [normal(*each) for each in case[1]], case[2]
    natural, moment, (mean, covariance), midpoint, gauss_bregman = (normal(*each) for each in case[3:])
    pair = sided(members, weights)
    np.testing.assert_allclose([flat(*each) for each in pair], [flat(*natural), flat(*moment)], atol=1e-11)
    for _ in range(30):
        pair = sided(pair, [0.5, 0.5])
    np.testing.assert_allclose(flat(*pair[0]), flat(*gauss_bregman), atol=1e-11)

    # The Jeffreys loss is convex, and its gradient vanishes at the centroid.
    p = inv(covariance)
    gradients = [
        flat((p + inv(s)) @ (mean - m), inv(s) - p @ (s + np.outer(mean - m, mean - m)) @ p) for m, s in members
    ]
    np.testing.assert_allclose(np.dot(weights, gradients), 0, atol=1e-10)

    # The geodesic that leaves the midpoint for one of the pair reaches the other in the same time backwards.
    guess = (flat(*moment) - flat(*natural)) / 8
    shot = root(lambda velocity: geodesic_end(midpoint, velocity, 1) - flat(*moment), guess, tol=1e-12)
    np.testing.assert_allclose(geodesic_end(midpoint, shot.x, -1), flat(*natural), atol=1e-8)
