from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from support import grid_laplacian, kernel_matrix, loopless_graph

from cvxpy_ndreg.linalg.factor._extended import ExtendedLDL
from cvxpy_ndreg.linalg.ordering._amd import minimum_degree
from cvxpy_ndreg.linalg.ordering._symbolic import Symbolic
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp


def factorization(M, order=None, clock=None):
    """The back end for a quasi-definite matrix, and the order of its pivots."""
    graph = loopless_graph(M)
    symbolic = Symbolic(graph, minimum_degree(graph, Clock()) if order is None else order.astype(np.intc))
    order = np.asarray(symbolic.order)
    M = sp.csc_array(M)[order][:, order]
    return ExtendedLDL(kernel_matrix(sp.tril(M)), np.sign(M.diagonal()), symbolic, clock or Clock()), order


def solved(M, b, order=None):
    ldl, order = factorization(M, order)
    assert ldl.factor() == 0
    v, x = b[order], np.empty(len(b))
    ldl.solve(v)
    x[order] = v
    return x


def exact_solution(M, b):
    rows = [[Fraction(value) for value in row] for row in np.c_[M, b]]
    for k, pivot_row in enumerate(rows):
        for row in rows[:k] + rows[k + 1 :]:
            ratio = row[k] / pivot_row[k]
            row[:] = [value - ratio * other for value, other in zip(row, pivot_row, strict=True)]
    return np.array([float(row[-1] / row[k]) for k, row in enumerate(rows)])


@pytest.mark.parametrize("seed", range(5))
def test_shifts_whose_product_is_far_below_the_roundoff_factor_in_any_order(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(5, 8)), rng.normal(size=13)
    M = np.block([[-np.diag(rng.choice([1e-11, 1.0], 8)), A.T], [A, 1e-11 * np.eye(5)]])
    exact = exact_solution(M, b)
    np.testing.assert_allclose(solved(M, b, rng.permutation(13)), exact, atol=1e-9 * abs(exact).max())


def test_a_sparse_matrix_with_supernodes_is_solved():
    M, b = grid_laplacian(12, 12), np.random.default_rng(0).normal(size=144)
    np.testing.assert_allclose(M @ solved(M, b), b, atol=1e-14)


def test_a_square_is_added_with_the_digits_that_double_would_lose():
    """R'R rounds to a singular matrix. The matrix that it is added to is too small to count."""
    ldl, _ = factorization(np.full((2, 2), 1e-60), np.arange(2))
    ldl.add_square(np.arange(2, dtype=np.intc), np.array([[1, 1], [0, 1e-10]]))
    v = np.array([0, 1e-20])
    assert ldl.factor() == 0
    ldl.solve(v)
    np.testing.assert_allclose(v, [-1, 1], rtol=1e-9)


def test_a_lost_pivot_is_repaired_and_counted():
    assert factorization(np.ones((2, 2)))[0].factor() == 1


def test_it_looks_at_the_clock():
    with pytest.raises(TimeIsUp):
        factorization(grid_laplacian(5, 5), clock=Clock(0))[0].factor()
