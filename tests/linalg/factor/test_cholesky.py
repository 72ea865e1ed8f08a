import numpy as np
import pytest

from cvxpy_ndreg.linalg.dense import team
from cvxpy_ndreg.linalg.factor.cholesky import DenseCholesky
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp


def factored(M, positive, threads=1, limit=None):
    factor = DenseCholesky(len(M), positive, team.Team(threads, Clock(limit)))
    factor.M[:] = np.tril(M)
    return factor, factor.factor()


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("order", "positive"), [(1, 1), (7, 4), (300, 300), (300, 140)])
def test_a_quasi_definite_matrix_is_solved(order, positive, threads, monkeypatch):
    monkeypatch.setattr(team, "FLOPS_PER_THREAD", 1)
    rng = np.random.default_rng(0)
    F = rng.normal(size=(order, 2 * order))
    M, b = F @ F.T, rng.normal(size=order)
    M[positive:, positive:] *= -1
    factor, repaired = factored(M, positive, threads)
    factor.solve(x := b.copy())
    assert repaired == 0
    assert M @ x == pytest.approx(b)


def test_a_lost_pivot_is_repaired():
    factor, repaired = factored(np.ones((3, 3)), 3)
    factor.solve(x := np.ones(3))
    assert repaired == 2
    assert x.sum() == pytest.approx(1)


def test_a_matrix_that_is_not_finite_is_a_breakdown():
    assert factored(np.full((3, 3), np.nan), 3)[1] == -1


def test_the_clock_is_polled():
    with pytest.raises(TimeIsUp):
        factored(np.eye(3), 3, limit=0)
