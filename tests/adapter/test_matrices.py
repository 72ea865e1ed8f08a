"""Semidefinite constraints, as CVXPY's users write them."""

import contextlib

import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import compare
from adapter.random_models import CVXPY
from cvxpy.tests import solver_test_helpers as standard
from cvxpy.transforms import indicator
from cvxpy.transforms.partial_optimize import partial_optimize
from numpy.testing import assert_allclose
from packaging.version import Version

import cvxpy_ndreg as ndreg

DATA = np.random.default_rng(0).standard_normal((20, 20))
SYMMETRIC = DATA + DATA.T
C, COVARIANCE = SYMMETRIC[:8, :8], np.cov(DATA[:5])


@pytest.mark.parametrize("case", ["1min", "1max", "2"])
def test_cvxpys_standard_problems(case):
    getattr(standard.StandardTestSDPs, f"test_sdp_{case}")("NDREG")  # It asserts the point and the duals.


def test_cvxpys_standard_problem_with_power_cones_too():
    standard.StandardTestMixedCPs.test_sdp_pcp_1("NDREG")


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


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_rounding_error_of_hermitian_data_is_no_constraint(unit):
    U = np.linalg.qr(DATA[:4, :4] + 1j * DATA[4:8, :4])[0]
    energy, X = unit * U * np.arange(1, 5) @ U.conj().T, cp.Variable((4, 4), hermitian=True)
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(X))), [X >> 0, cp.trace(energy @ X) == unit])
    for _ in range(2):  # The second solve does not compile.
        assert problem.solve(solver="NDREG") == pytest.approx(1 / 4)


def test_that_rounding_error_is_no_constraint_without_a_matrix_cone_either():
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [np.array([1 + 1e-17j, 2 + 1e-17j]) @ x == 1])
    assert problem.solve(solver="NDREG") == pytest.approx(0.5)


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


def test_a_matrix_so_large_that_its_rounding_hides_the_sides_is_no_solution(monkeypatch):
    """Without a proof, P grows along the stable modes until every row holds to 1e-14 of its terms."""
    monkeypatch.setattr("cvxpy_ndreg.driver.attempt.Attempt.is_certificate", lambda *_: False)
    for seed in range(6):
        A, P = np.random.default_rng(seed).normal(size=(7, 7)), cp.Variable((7, 7), symmetric=True)
        A -= (np.linalg.eigvals(A).real.max() - 0.05) * np.eye(7)
        with pytest.raises(cp.SolverError):
            cp.Problem(cp.Minimize(0), [P >> np.eye(7), A.T @ P + P @ A << 0]).solve(
                solver="NDREG", max_iter=999
            )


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


def test_every_cone_at_once_keeps_its_own_dual():
    """Each passes a bound on to the next, and the chain rule gives the duals."""
    (a, b, c, d), (values, vectors) = (cp.Variable() for _ in range(4)), np.linalg.eigh(C[:3, :3])
    matrix, growth, length = a * np.eye(3) >> C[:3, :3], cp.exp(a) <= b, cp.norm(cp.hstack([b, 2])) <= c
    problem = cp.Problem(cp.Minimize(d), [cp.PowCone3D(d, cp.Constant(1), c, 0.4), growth, matrix, length])
    grown, top = np.exp(values[-1]), np.outer(vectors[:, -1], vectors[:, -1])
    best = np.hypot(grown, 2)
    assert problem.solve(solver="NDREG") == pytest.approx(best**2.5)
    assert length.dual_value == pytest.approx(2.5 * best**1.5, rel=1e-4)
    assert growth.dual_value == pytest.approx(2.5 * best**0.5 * grown, rel=1e-4)
    assert_allclose(matrix.dual_value / (2.5 * best**0.5 * grown**2), top, atol=1e-4)


def test_matrices_of_one_entry_sit_among_larger_ones():
    t, blocks = cp.Variable(3), [C[:1, :1], C[1:4, 1:4], C[4:5, 4:5]]
    cones = [t[k] * np.eye(len(block)) >> block for k, block in enumerate(blocks)]
    cp.Problem(cp.Minimize(np.arange(1, 4) @ t), cones).solve(solver="NDREG")
    for k, (values, vectors) in enumerate(map(np.linalg.eigh, blocks)):
        assert t.value[k] == pytest.approx(values[-1])
        assert_allclose(cones[k].dual_value, (k + 1) * np.outer(vectors[:, -1], vectors[:, -1]), atol=1e-4)


def test_the_answer_has_no_visible_negative_eigenvalue():
    matrix, s = 0.7 + 0.3 * np.eye(15), cp.Variable(15)
    problem = cp.Problem(cp.Maximize(cp.sum(s)), [matrix - cp.diag(s) >> 0, s >= 0])
    assert problem.solve(solver="NDREG") == pytest.approx(15 * 0.3)
    assert np.linalg.eigvalsh(matrix - np.diag(s.value))[0] >= -1e-7


def test_the_peak_gain_of_a_lightly_damped_mode():
    """The bounded real lemma, against the height of the resonance."""
    frequency, damping = 30, 0.01
    A, B = np.array([[0, 1], [-(frequency**2), -2 * damping * frequency]]), np.array([[0], [frequency**2]])
    P, square = cp.Variable((2, 2), PSD=True), cp.Variable((1, 1))
    lemma = cp.bmat([[A.T @ P + P @ A + np.diag([1, 0]), P @ B], [B.T @ P, -square]]) << 0
    problem = cp.Problem(cp.Minimize(square[0, 0]), [lemma])
    assert problem.solve(solver="NDREG") == pytest.approx(1 / (4 * damping**2 * (1 - damping**2)))


def test_a_run_that_stalls_near_the_optimum_starts_again_with_larger_multipliers():
    """The peak gain of a chain of masses, whose storage function is not bounded."""
    n = 15
    masses = np.random.default_rng(7).uniform(1, 20, (n, 1))
    springs = (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)) * 1e3 / masses
    A = np.block([[np.zeros((n, n)), np.eye(n)], [-springs, -0.01 * springs]])
    B, out = np.eye(2 * n)[:, [n]], 1e3 * np.eye(2 * n)[[n - 1]]
    P, square = cp.Variable((2 * n, 2 * n), PSD=True), cp.Variable((1, 1))
    lemma = cp.bmat([[A.T @ P + P @ A + out.T @ out, P @ B], [B.T @ P, -square]]) << 0
    problem = cp.Problem(cp.Minimize(square), [lemma])
    problem.solve(solver="NDREG", max_iter=70)
    assert problem.status == "optimal"


def test_an_indefinite_hermitian_cost_is_unbounded():
    X, cost = cp.Variable((3, 3), hermitian=True), np.array([[1, 2j, 0], [-2j, 1, 1], [0, 1, 3]])
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(cost @ X))), [X >> 0, cp.real(cp.trace(X)) >= 1])
    problem.solve(solver="NDREG")
    assert problem.status == "unbounded"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("n", [2, 8])
def test_an_infimum_that_is_not_attained_gets_no_false_status(n):
    X = cp.Variable((n, n), PSD=True)
    problem = cp.Problem(cp.Minimize(X[0, 0]), [X[0, n - 1] == 3])
    with contextlib.suppress(cp.SolverError):
        problem.solve(solver="NDREG")
    assert problem.status in (None, "optimal", "optimal_inaccurate", "user_limit")
    assert problem.status != "optimal" or abs(problem.value) < 3e-3


@pytest.mark.parametrize("n", [4, 12])
def test_a_parameter_starts_warm(n):
    X, target = cp.Variable((n, n), PSD=True), cp.Parameter((n, n), value=SYMMETRIC[:n, :n])
    problem = cp.Problem(cp.Minimize(cp.norm(X - target, "fro")))
    problem.solve(solver="NDREG")
    cold, target.value = problem.solver_stats.num_iters, SYMMETRIC[:n, :n] + np.eye(n) / 100
    distance = np.linalg.norm(np.minimum(np.linalg.eigvalsh(target.value), 0))
    assert problem.solve(solver="NDREG") == pytest.approx(distance)
    history = problem.solver_stats.extra_stats.history
    assert {step.phase for step in history} == {"warm"} and len(history) < cold


@pytest.mark.parametrize("name", ["lambda_max", "squares", "lyapunov", "normNuc", "log_det"])
def test_the_users_values_give_the_same_answer_and_save_iterations_where_they_fill_in_the_matrix(name):
    problem = cp.Problem(*models()[name])
    value, cold = problem.solve(solver="NDREG"), problem.solver_stats.num_iters
    for variable in problem.variables():
        variable.value = 1.001 * variable.value
    assert problem.solve(solver="NDREG", start_from_values=True) == pytest.approx(value)
    assert problem.solver_stats.num_iters < cold or name in ("normNuc", "log_det")


def test_explain_names_a_variable_that_is_declared_semidefinite():
    X = cp.Variable((3, 3), PSD=True, name="X")
    found = ndreg.explain(cp.Problem(cp.Minimize(0), [cp.diag(X) == 1, X[0, 1] == 2, X[1, 2] <= 5]))
    assert "declared of X" in str(found) and "constraints[1]" in str(found)
    assert "constraints[2]" not in str(found)


@pytest.mark.parametrize("n", [3, 8])
def test_relax_adds_a_multiple_of_the_identity(n):
    x = cp.Variable(nonpos=True)
    cone = x * np.eye(n) >> C[:n, :n]
    relaxation = ndreg.relax(cp.Problem(cp.Minimize(0), [cone]))
    assert relaxation.total == pytest.approx(np.linalg.eigvalsh(C[:n, :n])[-1])
