"""Exponential and power cones through CVXPY."""

import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import compare
from adapter.random_models import CVXPY
from cvxpy.tests import solver_test_helpers as standard
from numpy.testing import assert_allclose
from scipy import special

import cvxpy_ndreg as ndreg

DATA = np.random.default_rng(0).standard_normal((30, 4))
STANDARD = [
    standard.StandardTestECPs.test_expcone_1,
    standard.StandardTestPCPs.test_pcp_1,
    standard.StandardTestPCPs.test_pcp_2,
    standard.StandardTestPCPs.test_pcp_3,
    standard.StandardTestMixedCPs.test_exp_soc_1,
]


def solved(problem, **options):
    problem.solve(solver="NDREG", **options)
    return problem.status


@pytest.mark.parametrize("test", STANDARD, ids=lambda test: test.__name__)
def test_cvxpys_standard_problems(test):
    test(solver="NDREG")  # It asserts the value, the point and the duals.


def models():
    x, t = cp.Variable(4), cp.Variable()
    simplex = [cp.sum(x) == 1, x >= 0]
    return {
        "logistic": (cp.Minimize(cp.sum(cp.logistic(DATA @ x)) + cp.norm1(x - 1) + cp.sum_squares(x)), []),
        "kelly": (cp.Maximize(cp.sum(cp.log(np.exp(DATA) @ x))), [*simplex, cp.norm(x) <= 0.6]),
        "indicator": (cp.Maximize(cp.sum(x) - cp.transforms.indicator([cp.exp(x) <= 2])), []),
        "many powers": (cp.Maximize(t), [cp.PowConeND(x, t, np.array([0.1, 0.2, 0.3, 0.4])), *simplex]),
    }


@pytest.mark.parametrize("name", ["logistic", "kelly", "indicator"])
def test_a_model_gets_clarabels_answer(name):
    assert compare(cp.Problem(*models()[name])).startswith("optimal")


def test_a_power_cone_of_many_entries_is_taken_apart():
    alpha = np.array([0.1, 0.2, 0.3, 0.4])
    assert cp.Problem(*models()["many powers"]).solve(solver="NDREG") == pytest.approx(np.prod(alpha**alpha))


@pytest.mark.parametrize("budget", [1e-6, 1, 3e9])
def test_the_point_and_the_duals_have_more_than_half_the_digits(budget):
    weights, x = np.array([1.0, 2, 5]), cp.Variable(3)
    limit = cp.sum(x) <= budget
    assert solved(cp.Problem(cp.Maximize(weights @ cp.log(x)), [limit])) == "optimal"
    assert_allclose(np.r_[x.value / budget, limit.dual_value * budget], [*weights / 8, 8], rtol=2e-5)


@pytest.mark.parametrize("shape", [(3,), (2, 3)])
def test_the_duals_of_an_exponential_cone_keep_their_order(shape):
    if len(shape) == 2 and CVXPY < (1, 9):
        pytest.skip("CVXPY permutes them")
    gain = np.random.default_rng(0).uniform(0.5, 3, shape)
    x, z = cp.Variable(shape), cp.Variable(shape)
    cone = cp.ExpCone(x, np.ones(shape), z)
    assert solved(cp.Problem(cp.Minimize(cp.sum(z - cp.multiply(gain, x))), [cone])) == "optimal"
    assert_allclose(cone.dual_value, [-gain, gain * (np.log(gain) - 1), np.ones(shape)], atol=1e-4)


def test_an_entropy_at_a_forced_zero_has_a_finite_value(presolve):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [cp.sum(x) == 1, x[0] + x[1] >= 1])
    assert solved(problem, presolve=presolve) == "optimal"
    assert problem.value == pytest.approx(np.log(2), rel=1e-6)


def test_a_reference_of_zero_forces_a_zero(presolve):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(x, [0, 0.2, 0.2]))), [cp.sum(x) == 1])
    assert solved(problem, presolve=presolve) == "optimal"
    assert problem.value == pytest.approx(np.log(2.5), rel=1e-6)


def test_both_cones_may_end_at_their_apex():
    u, v = cp.Variable(3), cp.Variable(3)
    cost = 5 + u[0] + 2 * u[1] - u[2] + v[2] - v[0]
    assert solved(cp.Problem(cp.Minimize(cost), [cp.PowCone3D(*u, 0.3), cp.ExpCone(*v)])) == "optimal"
    assert abs(np.r_[u.value, v.value]).max() < 1e-6


def test_separable_data_reaches_the_limit_of_its_loss():
    w, score = cp.Variable(2), np.array([-2, -1, 0, 0, 0, 1, 2])
    signs = np.array([1, 1, 1, 1, -1, -1, -1])
    problem = cp.Problem(cp.Minimize(cp.sum(cp.logistic(cp.multiply(signs, w[0] + w[1] * score)))))
    assert solved(problem) == "optimal"
    assert problem.value == pytest.approx(3 * special.entr([1 / 3, 2 / 3]).sum(), rel=1e-6)


def test_a_soft_maximum_that_is_pulled_too_hard_is_unbounded():
    x = cp.Variable(2)
    assert solved(cp.Problem(cp.Minimize(cp.log_sum_exp(x) - [0.8, 0.5] @ x))) == "unbounded"


@pytest.mark.parametrize("volume", [1e-18, 1, 1e18])
def test_a_geometric_program_in_any_unit(volume):
    x, y, z = (cp.Variable(pos=True) for _ in range(3))
    box = cp.Problem(cp.Minimize(x * y + y * z + x * z), [x * y * z >= volume])
    assert solved(box, gp=True) == "optimal" and box.value == pytest.approx(3 * volume ** (2 / 3), rel=1e-6)
    too_small = cp.Problem(box.objective, [*box.constraints, x + y + z <= volume ** (1 / 3)])
    assert solved(too_small, gp=True) == "infeasible"


def test_a_bisection_ends_optimal():
    x = cp.Variable()
    problem = cp.Problem(cp.Maximize(cp.sqrt(x) / cp.exp(x)))
    assert solved(problem, qcp=True) == "optimal"
    assert problem.value == pytest.approx((2 * np.e) ** -0.5, rel=1e-4)


def test_a_parameter_starts_warm():
    x, odds = cp.Variable(4), cp.Parameter((30, 4), value=np.exp(DATA))
    problem = cp.Problem(cp.Maximize(cp.sum(cp.log(odds @ x))), [cp.sum(x) == 1, x >= 0])
    solved(problem)
    cold, odds.value = problem.solver_stats.num_iters, np.exp(1.01 * DATA)
    assert compare(problem).startswith("optimal")
    history = problem.solver_stats.extra_stats.history
    assert {step.phase for step in history} == {"warm"} and len(history) < cold


def test_a_parameter_may_be_the_exponent():
    z, alpha = cp.Variable(), cp.Parameter(value=0.5)
    problem = cp.Problem(cp.Maximize(z), [cp.PowCone3D(cp.Constant(16.0), cp.Constant(1.0), z, alpha)])
    for alpha.value in (0.5, 0.25, 0.26):
        assert problem.solve(solver="NDREG") == pytest.approx(16**alpha.value)


def test_the_users_values_fill_in_the_cones_and_save_iterations():
    problem = cp.Problem(*models()["kelly"])
    solved(problem)
    cold, value = problem.solver_stats.num_iters, problem.value
    again = cp.Problem(problem.objective, problem.constraints)
    assert again.solve(solver="NDREG", start_from_values=True) == pytest.approx(value)
    assert again.solver_stats.num_iters < cold


def test_a_file_cannot_hold_them(tmp_path):
    with pytest.raises(cp.SolverError, match="cannot hold power cones"):
        ndreg.write(cp.Problem(*models()["many powers"]), tmp_path / "model.mps")
