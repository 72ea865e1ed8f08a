"""The dual half: the R_p that cuts inactive rows from the pattern, read out of the solver's own solves."""

import numpy as np
import pytest
from numpy.linalg import eigvals, eigvalsh
from reference import off, solved_matrix
from support import kernel_matrix

from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton._analysis import Analysis, analyse, thinned_plan
from cvxpy_ndreg.linalg.newton._system import NewtonSystem
from cvxpy_ndreg.machine.clock import Clock
from cvxpy_ndreg.regularization._partition import without_rows, write_row_weights

M, N = 30, 6


@pytest.fixture(params=range(3))
def case(request):
    """A tall matrix with slacks, two thirds of whose rows are far from active."""
    rng = np.random.default_rng(request.param)
    B, is_cut = rng.normal(size=(M, N)), np.arange(M) % 3 > 0
    d, H = 10 ** rng.uniform(-1, 1, M) * np.where(is_cut, 1e4, 1), rng.uniform(0.1, 1, N)
    A, Q, backend = (
        kernel_matrix(np.c_[B, -np.eye(M)]),
        kernel_matrix(np.zeros((N + M,) * 2)),
        Backend("builtin", 1, Clock()),
    )
    whole, system = analyse(A, Q, backend), NewtonSystem(A, Q)
    np.asarray(system.diagonal)[:] = np.r_[H, 1 / d]
    spread, weight = np.empty(M), np.empty(M)
    write_row_weights(system, whole.role, 0, spread, weight)
    border = without_rows(A, is_cut.astype(np.intc))
    thin = Analysis(thinned_plan(whole, border, whole.role, Clock()), A, Q, border, backend)
    thin.build()
    system.use(thin.assembly, thin.factorization)
    system.cut_rows(spread * is_cut)
    assert system.factor(0, 0) == 0 and system.dropped == is_cut.sum() and thin.nnz < whole.nnz
    true = np.block([[-np.diag(system.diagonal), A.to_dense().T], [A.to_dense(), np.zeros((M, M))]])
    return B, is_cut, d, H, weight, true - solved_matrix(system)


def test_cutting_rows_adds_only_an_R_p_that_cancels_their_fill(case):
    B, is_cut, d, _, _, difference = case
    expected = np.zeros_like(difference)
    fill, bound = (C[is_cut].T / d[is_cut] @ C[is_cut] for C in (B, abs(B)))
    expected[:N, :N] = np.diag(bound.sum(axis=1)) - fill
    np.testing.assert_allclose(difference, expected, atol=1e-8)


def test_R_p_is_diagonally_dominant_and_within_twice_the_weights_of_the_cut_rows(case):
    _, is_cut, _, _, weight, difference = case
    R_p = difference[:N, :N]
    assert np.all(np.diag(R_p) >= abs(off(R_p)).sum(axis=1) - 1e-10)
    assert eigvalsh(R_p)[0] >= -1e-10 and eigvalsh(R_p)[-1] <= 2 * weight[is_cut].sum()


def test_the_thin_system_is_a_convergent_splitting_of_the_true_one(case):
    B, _, d, H, _, difference = case
    R_p, reduced = difference[:N, :N], np.diag(H) + B.T / d @ B
    contraction = eigvals(np.linalg.solve(reduced + R_p, R_p)).real
    assert contraction.min() >= -1e-10 and contraction.max() < 1
