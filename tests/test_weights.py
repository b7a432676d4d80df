from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import linalg

import doe_teach as doe


def determining_equations(w):
    """(1.7) and (3.5), written out: one equation for each cell, then all the constraints."""
    cells = np.indices(w.shape).reshape(w.ndim, -1)
    terms = [t for k in range(w.ndim + 1) for t in combinations(range(w.ndim), k)]
    x = {(): np.ones((w.size, 1))}
    for t in terms[1:]:
        shape = [w.shape[a] for a in t]
        x[t] = np.eye(np.prod(shape))[np.ravel_multi_index(cells[list(t)], shape)]
    sides = [
        np.vstack([x[s].T * w.ravel() @ x[t] for s in combinations(t, len(t) - 1)])
        for t in terms[1:]
    ]
    return np.vstack([np.hstack(list(x.values())), linalg.block_diag([0], *sides)])


@pytest.mark.parametrize(
    "shape, patterns, defining",
    [
        ((2, 2), 7, 5),
        ((2, 3), 25, 19),
        ((3, 3), 265, 205),
        ((3, 4), 2161, 1795),
        ((2, 2, 2), 35, 9),
        ((2, 2, 3), 313, 61),
    ],
)
def test_counts_of_patterns(shape, patterns, defining):
    every = np.array(list(product([0, 1], repeat=np.prod(shape)))).reshape(-1, *shape)
    kept = [w for w in every if all(w.any(axis).all() for axis in range(w.ndim))]
    assert (len(kept), sum(map(doe.is_defining, kept))) == (patterns, defining)


@pytest.mark.parametrize("shape", [(3,), (3, 4), (2, 3, 3), (3, 3, 3), (2, 2, 2, 3)])
def test_against_the_determining_equations(shape):
    rng, verdicts = np.random.default_rng(len(shape)), set()
    for share in np.linspace(0, 0.75, 40):
        w, eta = rng.uniform(1, 3, shape) * (rng.random(shape) >= share), rng.normal(size=shape)
        system = determining_equations(w)
        unique = np.linalg.matrix_rank(system) == system.shape[1]
        verdicts.add(unique)
        assert doe.is_defining(w * 10.0 ** rng.integers(-200, 200, shape)) == unique
        if unique:
            expected = np.linalg.lstsq(system, np.r_[eta.ravel(), [0] * (len(system) - w.size)])[0]
            found = np.concatenate([np.ravel(e) for e in doe.decompose(eta, w).values()])
            assert found == approx(expected, abs=1e-8)
        else:
            with pytest.raises(doe.DesignError, match="do not define"):
                doe.decompose(eta, w)
    assert verdicts == {True, False}


@pytest.mark.parametrize("bridge", [1e-12, 1e-300])
def test_a_thin_bridge_changes_nothing(bridge):
    w = linalg.block_diag([[1, 2], [3, 4.0]], [[2, 1], [1, 5]])
    eta, thick, thin = np.random.default_rng(0).normal(size=(4, 4)), w.copy(), w.copy()
    thick[0, 3], thin[0, 3] = 1, bridge
    assert doe.decompose(eta, thin)[0, 1] == approx(doe.decompose(eta, thick)[0, 1], abs=1e-12)
    assert all(doe.weight_conditions(thin).conditions.values())


def test_theorem_1_against_plain_matrix_arithmetic():
    for bits in product([0, 1], repeat=9):
        w = np.reshape(bits, (3, 3)) * np.arange(1.0, 10).reshape(3, 3)
        if not (w.any(0).all() and w.any(1).all()):
            continue
        found, rank = doe.weight_conditions(w), np.linalg.matrix_rank
        d1, d2 = np.diag(w.sum(1)), np.diag(w.sum(0))
        perron = w @ np.linalg.inv(d2) @ w.T @ np.linalg.inv(d1)
        powers = [s for s in (1, 2, 3) if (np.linalg.matrix_power(perron, s) > 0).all()]
        assert found.perron == approx(perron)
        assert found.first_positive_power == min(powers, default=None)
        assert found.rank == rank(d1 - perron @ d1, tol=1e-9)
        assert found.eigenvalues == approx(np.sort(np.linalg.eigvals(perron).real)[::-1], abs=1e-9)
        mean, d = np.full((3, 3), 1 / 3), np.diag(w.ravel())
        parts = [np.kron(np.eye(3) - mean, mean), np.kron(mean, np.eye(3) - mean)]
        assert found.conditions["ii"] == all(rank(d @ a @ d) == 2 for a in parts)
        assert found.conditions["i"] == found.conditions["iii"] == found.conditions["iv"]


def test_frames_are_matched_by_label():
    means = pd.DataFrame([[2, 6], [5, 12]], ["a", "b"], ["x", "y"])
    w = pd.DataFrame([[2, 3], [1, 2]], ["a", "b"], ["x", "y"])
    assert doe.decompose(means, w.iloc[::-1])[()] == approx((4 + 18 + 5 + 24) / 8)


@pytest.mark.parametrize("w", [[[1, -1]], [[np.nan, 1]], [[1], [1, 2]], [], 3, [["a"]]])
@pytest.mark.parametrize("call", [doe.is_defining, doe.weight_conditions])
def test_bad_weights(call, w):
    with pytest.raises(doe.DesignError, match="weight"):
        call(w)
