"""Presolve on whole models: what it leaves, what it spares, and the warm starts that it passes on."""

import numpy as np
import pytest
import scipy.sparse as sp
from support import INF, check, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.forms._problem import Point
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.presolve import Presolved


def presolved(p):
    return Presolved(read_problem(**p, copy=True), True)


def fit(T, seed=0):
    """Minimize the sum of t, with |Xw - b| <= Tt."""
    rng = np.random.default_rng(seed)
    X, b = rng.standard_normal((len(T), 4)), rng.standard_normal(len(T))
    return problem(
        np.r_[0, 0, 0, 0, np.ones(T.shape[1])], A=np.block([[X, -T], [-X, -T]]), row_upper=[*b, *-b]
    )


def hinge_chain(n=12):
    """Minimize the sum of t, with t above two unrelated pieces in x."""
    rng = np.random.default_rng(0)
    step = np.eye(n, n + 1) - np.eye(n, n + 1, 1)
    A = np.block([[step, np.eye(n)], [-abs(step), np.eye(n)]])
    lower = np.r_[-np.ones(n + 1), np.full(n, -INF)]
    return problem(np.r_[np.zeros(n + 1), np.ones(n)], None, A, rng.random(2 * n), INF, lower, -lower)


def test_the_two_rows_of_an_absolute_value_become_one_equation_and_no_free_column():
    left = presolved(fit(np.eye(30))).problem
    assert (left.m, left.n, left.A.nnz) == (30, 4 + 60, 30 * 6)
    assert list(left.row_lower) == list(left.row_upper)
    assert list(left.lower) == [-INF] * 4 + [0] * 60 and list(left.c) == [0] * 4 + [1] * 60


def test_a_maximum_norm_is_left_alone_and_is_not_copied():
    original = read_problem(**fit(np.ones((30, 1))), copy=True)
    assert Presolved(original, True).problem is original


def test_other_data_leaves_the_same_pattern():
    first, second = (presolved(fit(np.eye(30), seed)).problem for seed in (0, 1))
    assert first.A.has_pattern_of(second.A)


@pytest.mark.parametrize("p", [fit(np.eye(30)), hinge_chain()], ids=["absolute values", "slacks"])
def test_a_solution_restricts_to_one_of_the_reduced_problem(p):
    step, result = presolved(p), ndreg.solve(**p)
    left, point = step.problem, Point(result.x, result.y, result.z)
    assert max(step.columns) >= len(result.x)
    reduced = step.restrict(point)
    (x, y, z), A = reduced.arrays(), left.A.to_scipy()
    assert A @ x == pytest.approx(np.clip(A @ x, left.row_lower, left.row_upper), abs=1e-7)
    assert A.T @ y + z == pytest.approx(np.asarray(left.c), abs=1e-7)
    assert left.c @ x + left.offset == pytest.approx(result.objective)
    step.overlay(reduced, point)
    assert np.concatenate(point.arrays()) == pytest.approx(np.r_[result.x, result.y, result.z])


def test_implied_upper_bounds_go_so_that_the_dearer_of_two_equal_columns_can():
    A = np.array([[1, 1, 0, 1, 1, 0], [1, 0, 1, 1, 1, 0], [0, 1, 1, 1, 0, 1]])
    p = problem([3, 4, 5, 7, 2, 9], None, A, 1, 1, 0, 1)
    step = presolved(p)
    assert list(step.columns) == [1, 2, 3, 4, 5] and min(step.problem.upper) == INF
    check(p, ndreg.solve(**p))


def test_two_bounds_that_imply_each_other_do_not_both_go():
    p = problem([-9, -9], [[2, 1], [1, 2]], [[1, -1]], 0, 0, 0, 1)
    assert sorted(presolved(p).problem.upper) == [1, INF]


def test_a_shifted_square_is_not_multiplied_out_onto_a_much_lighter_one():
    Q = [[1e-12, 1e-13, 0], [1e-13, 1e-12, 0], [0, 0, 1]]
    assert presolved(problem([0, 0, 0], Q, [[1, 0, -1]], 1e8, 1e8)).problem.m == 1


@pytest.mark.parametrize("growth", [0.5, 2])
def test_a_chain_of_equations_is_condensed_only_while_its_entries_stay_near_each_other(growth):
    n = 200
    A = np.hstack([np.eye(n, n + 1, 1) - growth * np.eye(n, n + 1), np.eye(n)])
    lower, upper = np.r_[0.1, [-INF] * (n - 1), 0, [-1] * n], np.r_[0.1, [INF] * (n - 1), 0, [1] * n]
    p = problem(np.zeros(2 * n + 1), np.diag([0] * (n + 1) + [1] * n), A, 0, 0, lower, upper)
    left = presolved(p).problem
    sizes = abs(left.A.to_scipy().data)
    assert left.m < n / 4 and sizes.max() < 1e8 * sizes.min()
    check(p, ndreg.solve(**p))


def test_a_triangular_system_is_solved_whatever_its_length():
    n = 5000
    A = sp.eye_array(n) - sp.eye_array(n, k=-1) + sp.eye_array(n, k=-2)
    p = {"c": np.ones(n), "Q": sp.eye_array(n), "A": A, "row_lower": 1, "row_upper": 1}
    assert presolved(p | {"lower": None, "upper": None}).problem.n == 0
