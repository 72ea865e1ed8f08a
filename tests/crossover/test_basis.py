import numpy as np
import pytest

from cvxpy_ndreg.crossover._basis import Basis
from cvxpy_ndreg.crossover._elimination import Meter
from cvxpy_ndreg.linalg.sparse._matrix import from_dense
from cvxpy_ndreg.machine.clock import Clock


@pytest.mark.parametrize("density", [0.03, 0.1, 1])
@pytest.mark.parametrize(("m", "n", "inner"), [(40, 40, 60), (40, 70, 25), (50, 30, 20), (30, 80, 80)])
def test_a_basis_takes_as_many_candidates_as_their_rank_and_fills_up_with_slacks(m, n, inner, density):
    rng = np.random.default_rng(m + n)
    left, right = (rng.uniform(0.5, 2, s) * (rng.random(s) < density) for s in ((m, inner), (inner, n)))
    A = left @ right / (1 + density**2 * inner)
    M = np.hstack([A, -np.eye(m)])
    basis = Basis(from_dense(M), Meter(Clock()))
    basis.factor(np.arange(n, dtype=np.intc), 1e-9)
    chosen = np.asarray(basis.variable)
    assert (chosen < n).sum() == np.linalg.matrix_rank(A)
    assert np.linalg.matrix_rank(M[:, chosen]) == m
