"""Tall sparse systems, whose rows are pivoted out before the back end sees them."""

import numpy as np
import pytest
import scipy.sparse as sp
from reference import off, solved_matrix
from support import check, kernel_matrix, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.factor._condensed import CondensedLDL
from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton import tall
from cvxpy_ndreg.linalg.newton._system import NewtonSystem
from cvxpy_ndreg.machine.clock import Clock

M, N = 120, 12


@pytest.fixture(autouse=True)
def found(monkeypatch):
    """Lets these problems count as tall, and lists those that did."""
    plans, plan_for_rest = [], tall.plan_for_rest
    monkeypatch.setattr(tall, "LEAST_ROWS", 10)
    monkeypatch.setattr(
        tall, "plan_for_rest", lambda *parts: plans.append(plan_for_rest(*parts)) or plans[-1]
    )
    return plans


def short_rows(rng, rows=M, columns=N):
    places = np.arange(3 * rows) // 3, rng.integers(columns, size=3 * rows)
    return sp.coo_array((rng.normal(size=3 * rows), places), (rows, columns)).toarray()


def analysed(A, Q):
    return tall.analyse_tall(kernel_matrix(A), kernel_matrix(off(Q)), Backend("builtin", 1, Clock()))


@pytest.mark.parametrize("seed", range(3))
def test_the_factor_is_that_of_the_whole_system(seed):
    """Beside the short rows are a long one, an empty one, two with no slack, and two that a column links."""
    rng = np.random.default_rng(seed)
    A = np.c_[short_rows(rng), np.eye(M)[:, 2:], np.eye(M)[:, 5] + np.eye(M)[:, 6]]
    A[3, :N], A[4, :N] = rng.normal(size=N), 0
    Q = np.diag(rng.uniform(0.1, 10, A.shape[1]))
    Q[0, 1] = Q[1, 0] = 0.05
    analysis, system = analysed(A, Q), NewtonSystem(kernel_matrix(A), kernel_matrix(off(Q)))
    analysis.build()
    assert isinstance(analysis.factorization, CondensedLDL)
    system.use(analysis.assembly, analysis.factorization)
    np.asarray(system.diagonal)[:] = np.diag(Q)
    assert system.factor(0, 0.01) == 0
    np.testing.assert_allclose(solved_matrix(system), np.block([[-Q, A.T], [A, 0.01 * np.eye(M)]]), atol=1e-9)
    np.asarray(system.diagonal)[-5] = np.nan
    assert system.factor(0, 0.01) == -1


def test_rows_stay_in_the_factor_if_they_are_few_or_long_or_have_no_slack():
    rng = np.random.default_rng(0)
    few, long = short_rows(rng, M, M), rng.normal(size=(M, N))
    for A in (np.c_[few, np.eye(M)], np.c_[long, np.eye(M)], short_rows(rng)):
        assert analysed(A, np.eye(A.shape[1])) is None


def test_a_tall_problem_is_solved_and_solved_again_with_new_values(found):
    rng = np.random.default_rng(0)
    p = problem(rng.normal(size=N), A=short_rows(rng), row_upper=1)
    solver = ndreg.Solver(**p, presolve=False)
    check(p, solver.solve())
    p["A"] = p["A"] * rng.uniform(0.5, 2, (M, N))
    solver.update(A=p["A"])
    check(p, solver.solve())
    assert [plan.symbolic.size for plan in found] == [N]


def test_an_infeasible_one_is_certified(found):
    p = problem(np.ones(N), A=short_rows(np.random.default_rng(0)), row_upper=-1)
    check(p, ndreg.solve(**p), "infeasible")
    assert found
