"""The Newton system with row-wise shifts, against dense matrices formed from their definitions."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import augmented, factored_matrix, off, random_problem, schur_complement, solved_matrix
from support import kernel_matrix

from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton._analysis import Analysis, make_plan
from cvxpy_ndreg.linalg.newton._refinement import Refinement
from cvxpy_ndreg.linalg.newton._system import NewtonSystem
from cvxpy_ndreg.linalg.ordering._graph import Role, assign_roles
from cvxpy_ndreg.machine.clock import Clock
from cvxpy_ndreg.regularization._partition import shift_columns, write_weights

RHO, DELTA = 1e-3, 2e-3
both_kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
every_form = pytest.mark.parametrize("longest", [0, 3, 30], ids=["augmented", "mixed", "normal equations"])
seeded = pytest.mark.parametrize("seed", range(3))


def factored(seed, quadratic, longest=30, left_out=0, threshold=0.0, backend="builtin", A=None):
    """A system whose pattern leaves out so many of its lightest columns."""
    p = random_problem(seed, quadratic, *(() if A is None else A.shape))
    A, Q = p["A"] if A is None else A, p["Q"]
    barrier = 10 ** np.random.default_rng(seed).uniform(-1, 3, len(Q))
    N = np.argsort(np.argsort(-barrier)) < left_out
    sparse_A, sparse_Q, clock = kernel_matrix(A), kernel_matrix(off(Q)), Clock()
    role = np.where(N, Role.DROPPED, assign_roles(sparse_A, sparse_Q, longest, False)).astype(np.intc)
    plan = make_plan(sparse_A, sparse_Q, sparse_A, role, clock)
    analysis = Analysis(plan, sparse_A, sparse_Q, sparse_A, Backend(backend, 1, clock))
    system = NewtonSystem(sparse_A, sparse_Q)
    analysis.build()
    system.use(analysis.assembly, analysis.factorization)
    np.asarray(system.diagonal)[:] = np.diag(Q) + barrier
    system.shifts_by_rows = True
    shift_columns(system, RHO)
    assert system.factor(RHO, DELTA, threshold) == 0
    H = Q + np.diag(barrier + RHO)
    return SimpleNamespace(system=system, A=A, H=H, N=N, true=augmented(H, A, DELTA * np.eye(len(A))))


def row_wise_matrix(A, H, N):
    """The true matrix with the row-wise R_p and R_d, and with A_N θ Q_BN' added to cancel its own fill."""
    B, R_p = ~N, np.zeros_like(H)
    A_N, Q_N, Q_BN = A[:, N], off(H[N][:, N]), H[B][:, N]
    R_p[np.ix_(N, N)] = np.diag(abs(Q_N).sum(axis=1)) - Q_N
    theta = 1 / np.diag(H + R_p)[N]
    R_p[np.ix_(B, B)] = np.diag(off(abs(Q_BN) * theta @ abs(Q_BN).T).sum(axis=1)) + off(Q_BN * theta @ Q_BN.T)
    R_d = np.diag((abs(A_N) * theta @ abs(A_N).T).sum(axis=1)) - A_N * theta @ A_N.T
    border = A.copy()
    border[:, B] += A_N * theta @ Q_BN.T
    return augmented(H + R_p, border, R_d + DELTA * np.eye(len(A)))


def check_system(system, full):
    pivoted = np.arange(len(full)) < system.n
    pivoted[system.assembly.kept] = False
    assert_allclose(factored_matrix(system.assembly), schur_complement(full, pivoted), atol=1e-10)
    assert_allclose(solved_matrix(system), full, atol=1e-7)


def refined(case, tolerance, budget):
    newton, rhs = Refinement(case.system, Clock()), np.cos(np.arange(len(case.true)))
    newton.row_tolerance = newton.column_tolerance = tolerance
    newton.budget = budget
    newton(step := rhs.copy(), refine=True)
    return newton, rhs, step


@both_kinds
@every_form
@seeded
def test_with_N_empty_every_form_is_the_true_system(seed, longest, quadratic):
    case = factored(seed, quadratic, longest)
    assert case.system.dropped == 0
    check_system(case.system, case.true)


@both_kinds
@every_form
@seeded
def test_leaving_columns_out_amounts_to_the_row_wise_shifts(seed, longest, quadratic):
    case = factored(seed, quadratic, longest, left_out=9)
    assert case.system.dropped == 9 and case.H[~case.N][:, case.N].any() == quadratic
    check_system(case.system, row_wise_matrix(case.A, case.H, case.N))


@both_kinds
@every_form
@pytest.mark.parametrize("left_out", [0, 30])
def test_columns_of_every_length_are_handled_alone_and_in_runs(left_out, longest, quadratic):
    rng, m = np.random.default_rng(0), 32
    lengths = np.repeat(np.arange(m + 1), 1 + np.arange(m + 1) % 3)
    A = rng.normal(size=(m, len(lengths))) * (np.arange(m)[:, None] < lengths) / 3
    A[:, ::2] = rng.permuted(A[:, ::2], axis=0)  # The others keep their rows consecutive.
    case = factored(0, quadratic, longest, left_out, A=A)
    check_system(case.system, row_wise_matrix(A, case.H, case.N))
    _, rhs, step = refined(case, 1e-10, budget=200)
    assert abs(case.true @ step - rhs).max() <= 1.1e-10


@both_kinds
def test_cholmod_solves_the_same_sparsified_system(quadratic, cholmod):
    case = factored(0, quadratic, left_out=9, backend="cholmod")
    check_system(case.system, row_wise_matrix(case.A, case.H, case.N))


@seeded
def test_light_columns_are_dropped_within_the_pattern(seed):
    case = factored(seed, False, threshold=0.5)
    weight = abs(case.A).sum(axis=0) ** 2 / np.diag(case.H) * (np.count_nonzero(case.A, axis=0) > 1)
    N, written = (weight > 0) & (weight < 0.5), np.zeros(20)
    write_weights(case.system, RHO, written)
    assert_allclose(written, weight)
    assert 0 < case.system.dropped == N.sum() < 20
    check_system(case.system, row_wise_matrix(case.A, case.H, N))


@both_kinds
@seeded
def test_the_row_wise_shifts_are_diagonally_dominant(seed, quadratic):
    case = factored(seed, quadratic, left_out=9)
    added = solved_matrix(case.system) - case.true
    assert off(added[20:, 20:]).any()
    for R in (-added[:20, :20], added[20:, 20:]):
        assert np.all(np.diag(R) >= abs(off(R)).sum(axis=1) - 1e-7)


@seeded
def test_the_row_wise_shift_is_tighter_than_the_papers(seed):
    case = factored(seed, False, left_out=9)
    A_N, theta = abs(case.A[:, case.N]), 1 / np.diag(case.H)[case.N]
    shift = np.diag(solved_matrix(case.system) - case.true)[20:]
    assert shift.max() < theta.max() * (A_N @ A_N.T).sum(axis=1).max()


@both_kinds
@every_form
@seeded
def test_refinement_turns_the_sparsified_step_into_the_true_one(seed, longest, quadratic):
    case = factored(seed, quadratic, longest, left_out=12)
    newton, rhs, step = refined(case, 1e-10, budget=60)
    assert newton.first_error > 1e5 and newton.error <= 1
    assert abs(case.true @ step - rhs).max() <= 1.1e-10
    assert_allclose(step, np.linalg.solve(case.true, rhs), atol=1e-7)


@both_kinds
@pytest.mark.parametrize("budget", [1, 2, 3])
def test_refinement_keeps_to_its_budget_and_reports_the_error_that_is_left(budget, quadratic):
    case = factored(0, quadratic, left_out=12)
    newton, rhs, step = refined(case, 1e-10, budget)
    assert newton.steps == newton.spent == budget
    assert newton.error == pytest.approx(abs(case.true @ step - rhs).max() / 1e-10, rel=1e-4)
    assert newton.error <= newton.first_error


def test_a_step_that_is_good_enough_costs_no_more_solves():
    newton, _, _ = refined(factored(0, True), 1e-8, budget=8)
    assert newton.steps == 0 and 0 < newton.error <= 1
