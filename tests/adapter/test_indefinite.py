import pickle

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.driver import indefinite

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")

VOLATILITY = [0.0123, 0.0171, 0.0089]
ROUNDED = np.outer(VOLATILITY, VOLATILITY).round(6)


def least_variance(covariance, **attributes):
    w = cp.Variable(covariance.shape[0], **attributes)
    return cp.Problem(cp.Minimize(cp.quad_form(w, cp.psd_wrap(covariance))), [cp.sum(w) == 1]), w


def solve(problem, message="not quite convex", **settings):
    with pytest.warns(UserWarning, match=message) as caught:
        problem.solve(solver="NDREG", **settings)
    assert [warning.filename for warning in caught if "convex." in str(warning.message)] == [__file__]
    return problem.solver_stats.extra_stats


def test_a_rounded_covariance_is_solved_with_a_warning_that_gives_the_defect():
    problem, w = least_variance(ROUNDED, nonneg=True)
    result = solve(problem, f"eigenvalue of {np.linalg.eigvalsh(ROUNDED)[0]:.2g}, which is 0.0")
    assert problem.status == result.status == "optimal_inaccurate"
    assert problem.value == pytest.approx(7.9e-5, rel=1e-4) == problem.solution.opt_val
    assert_allclose(w.value, [0, 0, 1], atol=1e-4)
    assert result.iterations == len(result.history)


@pytest.mark.parametrize("small", [1, 1e-2], ids=["like units", "unlike units"])
def test_the_shift_leaves_no_bias_in_the_point_or_the_duals(small):
    """The form is convex along the constraint, so its conditions have one solution."""
    units = np.array([1, 1, small])
    Q = np.array([[1, -1.01, 0.1], [-1.01, 1, -0.1], [0.1, -0.1, 0.2]]) * np.outer(units, units)
    x, c, a = cp.Variable(3), np.array([1, -2, 3]) * units, np.array([1.0, 1, 0])
    problem = cp.Problem(cp.Maximize(-cp.quad_form(x, cp.psd_wrap(Q)) - c @ x), [a @ x == 1])
    solve(problem)
    exact = np.linalg.solve(np.block([[2 * Q, a[:, None]], [a, 0]]), np.r_[-c, 1])
    assert_allclose(np.r_[x.value, problem.constraints[0].dual_value], exact, rtol=1e-5)


def test_negative_curvature_is_followed_to_its_bound():
    x = cp.Variable(2, bounds=[0, 5])
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(np.diag([1, -1e-3]))) - [2, 1e-4] @ x))
    solve(problem)
    assert problem.value == pytest.approx(-1.0255)


def test_negative_curvature_without_a_bound_is_not_followed():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(np.diag([1, -1e-3]))) - [2, 1e-4] @ x))
    solve(problem, "fall without limit")
    assert_allclose(x.value, [1, 0.05], rtol=1e-4)


@pytest.mark.parametrize("Q", [np.diag([1, -0.011]), -np.eye(1), np.array([[0.0, 1], [1, 0]])], ids=str)
def test_a_larger_defect_is_both_a_solver_error_and_a_value_error(Q):
    problem, _ = least_variance(Q, nonneg=True)
    for _ in range(2):
        with pytest.raises(cp.SolverError, match=r"not convex.*% of its norm") as caught:
            problem.solve(solver="NDREG")
        assert isinstance(caught.value, ValueError)
    with pytest.raises(cp.SolverError, match="All solvers failed"):
        problem.solve(solver_path=["NDREG"])


def test_a_large_sparse_matrix_is_measured_by_factoring_it():
    n = 5 * indefinite.LARGEST_DENSE
    path = sp.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(n, n), dtype=float)
    x, target = cp.Variable(n), np.sin(np.arange(n))
    Q = sp.csc_array(path - 0.02 * sp.eye_array(n))
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(Q)) - 2 * (Q @ target) @ x))
    problem = cp.Problem(problem.objective, [x[::4] == target[::4]])  # Which leaves it convex.
    solve(problem, r"eigenvalue of -0.02, which is 0.5\d*%")
    assert_allclose(x.value, target, atol=1e-4)


def test_certificates_and_rays_hold_whatever_the_defect():
    problem, w = least_variance(ROUNDED, nonneg=True)
    infeasible = cp.Problem(problem.objective, [*problem.constraints, w <= 0.3])
    unbounded = cp.Problem(cp.Minimize(problem.objective.expr + cp.Variable()), problem.constraints)
    for model, status in [(infeasible, "infeasible"), (unbounded, "unbounded")]:
        model.solve(solver="NDREG")
        assert model.status == ndreg.explain(model).status == status


def test_the_limits_cover_all_rounds():
    problem, _ = least_variance(ROUNDED)
    assert solve(problem, max_iter=8).iterations <= 8
    assert solve(problem, time_limit=0).status == "time_limit"


@pytest.mark.filterwarnings("ignore:.*not DPP")
def test_each_value_of_a_parameter_is_judged_for_itself():
    w, covariance = cp.Variable(3, nonneg=True), cp.Parameter((3, 3))
    problem = cp.Problem(cp.Minimize(cp.quad_form(w, cp.psd_wrap(covariance))), [cp.sum(w) == 1])
    for covariance.value in (ROUNDED, ROUNDED, 2 * ROUNDED):
        solve(problem)
        assert problem.value == pytest.approx(covariance.value[2, 2], rel=1e-4)
    solve(pickle.loads(pickle.dumps(problem)))
    covariance.value = np.eye(3)
    assert problem.solve(solver="NDREG") == pytest.approx(1 / 3)
    assert problem.status == "optimal"


def test_the_variables_values_start_each_solve():
    x = cp.Variable(3, bounds=[-1, 1], value=[1.0, 1.0, 1.0])
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(ROUNDED)) - cp.sum(x)), [cp.sum(x) <= 5])
    for _ in range(2):
        result = solve(problem, start_from_values=True, warm_start=False, presolve=False)
        assert result.history[0].phase in ("shortcut", "warm")
