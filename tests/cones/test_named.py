"""Exponential and power cones through the direct interface."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cvxpy_ndreg as ndreg


def mixed(level=1.0):
    """Minimize z - v - u, with exp(level) <= z, v <= 16^(1/4) and |u| <= 2."""
    G = -np.eye(3)[[0, 0, 0, 1, 1, 1, 2, 2]] * np.c_[[0, 0, 1, 0, 0, 1, 0, 1]]
    cones = [ndreg.ExponentialCone(), ndreg.PowerCone(0.25), 2]
    return {"c": [1, -1, -1], "G": G, "h": [level, 1, 0, 16, 1, 0, 2, 0], "cones": cones}


def test_kinds_mix_in_any_order(presolve):
    result = ndreg.solve(**mixed(), presolve=presolve)
    assert result.status == "optimal"
    assert_allclose(result.x, [np.e, 2, 2], rtol=1e-7)
    assert_allclose(result.w, [-np.e, 0, 1, 1 / 32, 1.5, -1, 1, -1], atol=1e-4)


def test_a_solver_starts_warm_and_survives_pickling():
    solver = ndreg.Solver(**mixed())
    cold = solver.solve()
    solver = pickle.loads(pickle.dumps(solver))
    solver.update(h=mixed(1.01)["h"])
    warm = solver.solve()
    assert warm.x[0] == pytest.approx(np.exp(1.01)) and warm.iterations < cold.iterations
    assert {step.phase for step in warm.history} == {"warm"}


def test_a_batch_takes_them():
    results = ndreg.solve_many([mixed(level) for level in (0, 2)])
    assert [result.x[0] for result in results] == pytest.approx(np.exp([0, 2]))


def test_a_certificate_lies_in_the_dual_cone():
    p = mixed() | {"upper": [2, np.inf, np.inf]}
    result = ndreg.solve(**p)
    u, v, w = result.w[:3]
    assert result.status == "infeasible" and u < 0 and -u * np.exp(v / u) <= np.e * w * (1 + 1e-14)
    assert_allclose(result.z, p["G"].T @ result.w, atol=1e-14)
    assert 2 * result.z[0] - p["h"] @ result.w > 0
    assert ndreg.explain(**p).cones == [0]


def test_a_limit_ends_the_solve():
    assert ndreg.solve(**mixed(), max_iter=2).status == "iteration_limit"
    assert ndreg.solve(**mixed(), time_limit=0).status == "time_limit"


def test_one_object_stands_for_a_run_and_copies_its_alphas():
    alpha = np.array([0.5, 0.25])
    cones, alpha[:] = ndreg.PowerCone(alpha), 0.9
    G = np.zeros((6, 2))
    G[[2, 5], [0, 1]] = -1
    assert ndreg.solve([-1, -1], G=G, h=[16, 1, 0] * 2, cones=cones).x == pytest.approx([4, 2])


@pytest.mark.parametrize("alpha", [0, 1, np.nan, [0.5, 1.5], "half", [[0.5]], None])
def test_a_bad_alpha_is_named(alpha):
    with pytest.raises(ValueError, match="alpha must be"):
        ndreg.PowerCone(alpha)


@pytest.mark.parametrize("count", [-1, 1.5, True, "2", 2**31])
def test_a_bad_count_is_named(count):
    with pytest.raises(ValueError, match="count must be"):
        ndreg.ExponentialCone(count)


def test_the_published_algorithm_refuses_them():
    with pytest.raises(ValueError, match="for LPs and QPs alone"):
        ndreg.solve(**mixed(), algorithm="paper")
