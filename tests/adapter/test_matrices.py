"""Semidefinite constraints, as CVXPY's users write them."""

import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import compare
from adapter.random_models import CVXPY
from cvxpy.transforms import indicator
from cvxpy.transforms.partial_optimize import partial_optimize
from numpy.testing import assert_allclose
from packaging.version import Version

import cvxpy_ndreg as ndreg

DATA = np.random.default_rng(0).standard_normal((20, 20))
SYMMETRIC = DATA + DATA.T
C, COVARIANCE = SYMMETRIC[:8, :8], np.cov(DATA[:5])


def models():
    X, M, x = cp.Variable((8, 8), symmetric=True), cp.Variable((4, 5)), cp.Variable(8)
    P, H = cp.Variable((5, 5), PSD=True), cp.Variable((4, 4), hermitian=True)
    A = DATA[:5, :5] - 4 * np.eye(5)
    return {
        "lambda_max": (cp.Minimize(cp.lambda_max(C + cp.diag(x))), [cp.sum(x) == 0]),
        "lambda_sum_largest": (cp.Minimize(cp.lambda_sum_largest(C + cp.diag(x), 3)), [cp.sum(x) == 0]),
        "normNuc": (cp.Minimize(cp.normNuc(M)), [M[:2] == DATA[:2, :5], cp.sum(M) == 1]),
        "sigma_max": (cp.Minimize(cp.sigma_max(M - DATA[:4, :5])), [M >= 0]),
        "matrix_frac": (cp.Minimize(cp.matrix_frac(DATA[0, :5], P)), [cp.trace(P) <= 1]),
        "log_det": (cp.Maximize(cp.log_det(P) - cp.trace(COVARIANCE @ P)), []),
        "squares": (cp.Minimize(cp.sum_squares(X - C)), [X >> 0, cp.diag(X) == 1]),
        "norm": (cp.Minimize(cp.norm(X - C, "fro")), [X >> 0, cp.diag(X) == 1]),
        "two sides": (cp.Minimize(cp.trace(C @ X)), [X >> 0, X << np.eye(8)]),
        "some bounds": (cp.Minimize(cp.trace(C @ X)), [X >> 0, cp.diag(X) <= 1, X[0, 1] >= 0.5]),
        "lyapunov": (cp.Minimize(cp.trace(P)), [A.T @ P + P @ A << -np.eye(5)]),
        "hermitian": (cp.Minimize(cp.norm(H - DATA[:4, :4] - 1j * DATA[4:8, :4], "fro")), [H >> 0]),
    }


@pytest.mark.parametrize("name", models())
def test_a_model_with_matrices_gets_clarabels_answer(name):
    assert compare(cp.Problem(*models()[name])).startswith("optimal")


def matrix_variables(n):
    full = cp.Variable((n, n))
    return {
        "symmetric": (cp.Variable((n, n), symmetric=True), []),
        "by equations": (full, [full == full.T]),
        "its symmetric part": (full, []),
    }


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("how", matrix_variables(1))
def test_a_matrix_variable_is_recognized_and_has_the_right_dual(how, unit, presolve):
    (X, symmetry), (values, vectors) = matrix_variables(20)[how], np.linalg.eigh(SYMMETRIC)
    cone = unit * X >> 0
    problem = cp.Problem(cp.Minimize(cp.trace(SYMMETRIC @ X)), [cone, cp.trace(X) == 1, *symmetry])
    assert problem.solve(solver="NDREG", presolve=presolve) == pytest.approx(values[0])
    assert problem.solver_stats.extra_stats.history[-1].factor_nnz < 2 * 20**2
    assert_allclose((X.value + X.value.T) / 2, np.outer(vectors[:, 0], vectors[:, 0]), atol=1e-5)
    assert_allclose(unit * cone.dual_value, SYMMETRIC - values[0] * np.eye(20), atol=1e-5)


@pytest.mark.parametrize("n", [3, 9])
def test_a_hermitian_dual_is_the_cost_less_its_least_eigenvalue(n):
    X, cost = cp.Variable((n, n), hermitian=True), SYMMETRIC[:n, :n] + 1j * (DATA - DATA.T)[:n, :n]
    cone, least = X >> 0, np.linalg.eigvalsh(cost)[0]
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(cost @ X))), [cone, cp.real(cp.trace(X)) == 1])
    assert problem.solve(solver="NDREG") == pytest.approx(least)
    is_halved = Version(cp.__version__) < Version("1.9.2")
    assert_allclose((1 + is_halved) * cone.dual_value, cost - least * np.eye(n), atol=1e-5)


@pytest.mark.parametrize("place", ["indicator", "partial_optimize"])
def test_a_matrix_within_an_expression_stands_beside_a_listed_one(place):
    t, u = cp.Variable(), cp.Variable()
    inner, listed = t * np.eye(8) >> C, u * np.eye(3) >> C[:3, :3]
    cost = t + indicator([inner])
    if place == "partial_optimize":
        cost = partial_optimize(cp.Problem(cp.Minimize(t), [inner, t >= u]), dont_opt_vars=[u])
    problem, (values, vectors) = cp.Problem(cp.Minimize(cost + u), [listed]), np.linalg.eigh(C[:3, :3])
    problem.solve(solver="NDREG")
    assert problem.solution.opt_val == pytest.approx(np.linalg.eigvalsh(C)[-1] + values[-1])
    assert_allclose(listed.dual_value, np.outer(vectors[:, -1], vectors[:, -1]), atol=1e-5)


@pytest.mark.skipif(CVXPY < (1, 9), reason="batches came with CVXPY 1.9")
@pytest.mark.filterwarnings("ignore:.*dimension greater than 2")
@pytest.mark.parametrize("is_hidden", [False, True])
def test_each_matrix_of_a_batch_is_a_cone(is_hidden):
    X, costs = cp.Variable((2, 3, 3)), np.stack([C[:3, :3], C[3:6, 3:6]])
    cost, traces = cp.sum(cp.multiply(costs, X)), [cp.trace(X[k]) == 1 for k in range(2)]
    problem = cp.Problem(cp.Minimize(cost), [*traces, X >> 0])
    if is_hidden:
        problem = cp.Problem(cp.Minimize(cost + indicator([X >> 0])), traces)
    problem.solve(solver="NDREG")
    assert problem.solution.opt_val == pytest.approx(np.linalg.eigvalsh(costs)[:, 0].sum())


def test_a_matrix_with_no_interior_is_solved():
    """The entries sum to zero, so it is singular. On a ring, the value is n times the second eigenvalue."""
    X, ring = (
        cp.Variable((12, 12), PSD=True),
        2 * np.eye(12) - sum(np.roll(np.eye(12), k, 0) for k in (1, -1)),
    )
    problem = cp.Problem(cp.Minimize(cp.trace(ring @ X)), [cp.diag(X) == 1, cp.sum(X) == 0])
    assert problem.solve(solver="NDREG") == pytest.approx(12 * (2 - 2 * np.cos(np.pi / 6)))
    assert problem.status == "optimal"


@pytest.mark.parametrize("decades", range(-8, 9, 4))
def test_a_precision_matrix_is_found_in_any_units(decades):
    units, P = np.logspace(0, decades, 5), cp.Variable((5, 5), symmetric=True)
    covariance = COVARIANCE * np.outer(units, units)
    problem = cp.Problem(cp.Maximize(cp.log_det(P) - cp.trace(covariance @ P)))
    problem.solve(solver="NDREG")
    assert problem.status == "optimal"
    assert_allclose(P.value * np.outer(units, units), np.linalg.inv(COVARIANCE), atol=1e-2)


def test_a_parameter_may_make_a_matrix_diagonal_and_then_not():
    t, link = cp.Variable(), cp.Parameter()
    problem = cp.Problem(cp.Minimize(t), [t * np.eye(2) + link * np.eye(2)[::-1] >> np.eye(2)])
    for link.value in (0, 2, 0, 3):
        assert problem.solve(solver="NDREG", warm_start=True) == pytest.approx(1 + link.value)


def test_explain_names_the_matrices_in_a_conflict():
    P, A = cp.Variable((3, 3), symmetric=True), np.diag([0.2, -1, -3]) + np.eye(3, k=1)
    constraints = [P >> np.eye(3), cp.trace(P) >= 1, A.T @ P + P @ A << 0]
    found = ndreg.explain(cp.Problem(cp.Minimize(0), constraints))
    assert [constraint.id for constraint in found.constraints] == [constraints[0].id, constraints[2].id]


def test_write_refuses_a_matrix(tmp_path):
    with pytest.raises(cp.SolverError, match="semidefinite"):
        ndreg.write(cp.Problem(*models()["lambda_max"]), tmp_path / "model.mps")


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("is_dense", [False, True])
def test_an_unstable_system_is_soon_proved_to_have_no_lyapunov_function(is_dense, unit):
    """The only certificate has rank one."""
    T = DATA[:4, :4] + 3 * np.eye(4) if is_dense else np.eye(4)
    A, P = (
        T @ (np.diag([0.2, -1, -2, -3]) + np.eye(4, k=1)) @ np.linalg.inv(T),
        cp.Variable((4, 4), symmetric=True),
    )
    problem = cp.Problem(cp.Minimize(0), [P >> unit * np.eye(4), A.T @ P + P @ A << 0])
    problem.solve(solver="NDREG")
    assert problem.status == "infeasible" and problem.solver_stats.num_iters < 25


@pytest.mark.parametrize("place", ["cost", "row", "inequality"])
def test_the_vanishing_entries_of_a_gaussian_kernel_set_no_units(place):
    K = np.exp(-3 * np.subtract.outer(np.arange(12), np.arange(12)) ** 2)
    X, t = cp.Variable((12, 12), PSD=True), cp.Variable()
    least, most = np.linalg.eigvalsh(K)[[0, -1]]
    problem, value = {
        "cost": (cp.Problem(cp.Maximize(cp.trace(K @ X)), [cp.trace(X) == 1]), most),
        "row": (cp.Problem(cp.Maximize(cp.trace(X)), [cp.trace(K @ X) <= 1]), 1 / least),
        "inequality": (cp.Problem(cp.Minimize(t), [t * np.eye(12) >> K]), most),
    }[place]
    assert problem.solve(solver="NDREG") == pytest.approx(value) and problem.solver_stats.num_iters < 15
