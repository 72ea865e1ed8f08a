import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import compare
from numpy.testing import assert_allclose

DATA = np.random.default_rng(0).standard_normal((8, 5))


def models():
    x, X, z = cp.Variable(5), cp.Variable((4, 5)), cp.Variable(5, complex=True)
    simplex = [cp.sum(x) == 1, x >= 0]
    return {
        "norm": (cp.Minimize(cp.norm(DATA @ x - 1)), simplex),
        "variance": (cp.Maximize(DATA[0] @ x), [cp.quad_form(x, DATA.T @ DATA) <= 2, *simplex]),
        "square and norm": (cp.Minimize(cp.sum_squares(DATA @ x - 1) + cp.norm(x)), []),
        "quad_over_lin": (cp.Minimize(cp.quad_over_lin(DATA @ x - 1, x[0]) + x[0]), []),
        "power": (cp.Minimize(cp.sum(cp.power(cp.abs(x - DATA[1]), 1.5))), simplex),
        "geo_mean": (cp.Maximize(cp.geo_mean(x, [1, 2, 3, 1, 1])), simplex),
        "tv": (cp.Minimize(cp.tv(X) + cp.sum_squares(X - DATA[:4])), []),
        "rows": (cp.Maximize(cp.sum(cp.multiply(DATA[:4], X))), [cp.norm(X, axis=1) <= [1, 2, 3, 4]]),
        "indicator": (cp.Minimize(cp.sum(x) + cp.transforms.indicator([cp.norm(x) <= 1])), []),
        "complex": (cp.Minimize(cp.norm1(z)), [(DATA[:2] + 1j * DATA[2:4]) @ z == 1j]),
    }


@pytest.mark.parametrize("name", models())
def test_a_model_with_cones_gets_clarabels_answer(name):
    assert compare(cp.Problem(*models()[name])).startswith("optimal")


@pytest.mark.parametrize("axis", [0, 1])
def test_the_duals_of_many_cones_have_the_constraints_shape(axis, presolve):
    X, C = cp.Variable((2, 3)), DATA[:2, :3]
    balls = cp.SOC(np.ones(3 - axis), X, axis=axis)
    cp.Problem(cp.Minimize(cp.sum(cp.multiply(C, X))), [balls]).solve(solver="NDREG", presolve=presolve)
    reference = cp.SOC(np.ones(3 - axis), X, axis=axis)
    cp.Problem(cp.Minimize(cp.sum(cp.multiply(C, X))), [reference]).solve(solver="CLARABEL")
    assert_allclose(balls.dual_value[0], np.linalg.norm(C, axis=axis), rtol=1e-6)
    assert_allclose(balls.dual_value[1], reference.dual_value[1], atol=1e-5)


def test_an_infeasible_cone_and_an_unbounded_one():
    x, t = cp.Variable(2), cp.Variable()
    assert cp.Problem(cp.Minimize(t), [cp.norm(x) <= 1, x >= 1]).solve(solver="NDREG") == np.inf
    assert cp.Problem(cp.Maximize(x[0] - t / 2), [cp.norm(x) <= t]).solve(solver="NDREG") == np.inf


def test_parameters_in_a_cone_start_warm():
    x, radius, F = cp.Variable(5), cp.Parameter(value=1.0), cp.Parameter((8, 5), value=DATA)
    problem = cp.Problem(cp.Maximize(DATA[0] @ x), [cp.norm(F @ x - 0.1) <= radius, x >= -0.2])
    problem.solve(solver="NDREG")
    cold = problem.solver_stats.num_iters
    for radius.value, F.value in [(1.01, DATA), (1.01, 1.01 * DATA)]:
        assert compare(problem).startswith("optimal")
        history = problem.solver_stats.extra_stats.history
        assert {step.phase for step in history} == {"warm"} and len(history) < cold


def test_the_published_algorithm_and_a_vertex_refuse_cones():
    problem = cp.Problem(*models()["norm"])
    with pytest.raises(ValueError, match="cannot solve cones"):
        problem.solve(solver="NDREG", algorithm="paper")
    with pytest.raises(ValueError, match="cones"):
        problem.solve(solver="NDREG", vertex=True)
