import numpy as np
import pytest
import scipy.sparse as sp
from dense_models import LONG, SHORT, small_blocks  # noqa: F401

from cvxpy_ndreg.linalg.dense.search import split_dense
from cvxpy_ndreg.linalg.dense.team import Team
from cvxpy_ndreg.linalg.sparse._matrix import from_scipy
from cvxpy_ndreg.machine.clock import Clock

pytestmark = pytest.mark.usefixtures("small_blocks")
X = np.random.default_rng(0).normal(size=(LONG, SHORT))
ONES, EYE = np.ones((LONG, 1)), sp.eye_array(LONG)


def split(A, Q=None, equations=0):
    A = sp.csc_array(A)
    m, n = A.shape
    Q = sp.csc_array((n, n) if Q is None else Q)
    found = split_dense(
        from_scipy(A), from_scipy(Q), np.arange(m) < equations, np.zeros(n, bool), Team(1, Clock())
    )
    if found is not None:  # Nothing is lost, and the products agree.
        rest = found.A.to_scipy(), found.Q.to_scipy()
        assert all((a != b).nnz == 0 for a, b in zip(found.dense.added_to(*rest), (A, Q), strict=True))
        x, y = np.split(xy := np.random.default_rng(1).normal(size=n + m), [n])
        assert found.dense.A_product(xy) == pytest.approx(np.r_[(A - rest[0]).T @ y, (A - rest[0]) @ x])
        assert found.dense.Q_product(x) == pytest.approx((Q - rest[1]) @ x)
    return found


@pytest.mark.parametrize(
    ("A", "left"),
    [
        (sp.hstack([X, EYE]), LONG),
        (sp.block_array([[X, -EYE], [-X, -EYE]]), 2 * LONG),
        (np.block([[X, -ONES], [-X, -ONES]]), 2 * LONG),
        (sp.vstack([X * (abs(X) > 0.3), sp.eye_array(SHORT)]), SHORT),
    ],
    ids=["slacks", "abs", "norm_inf", "zeros and bounds"],
)
def test_a_tall_block_is_stored_once(A, left):
    found = split(A)
    assert (found.dense.block.is_tall, found.dense.block.D.shape, found.A.nnz) == (True, X.shape, left)


def test_the_lines_of_a_wide_block_are_its_columns_and_twins_share_one():
    block = split(np.c_[X.T, -X.T]).dense.block
    assert (block.is_tall, block.D.shape) == (False, X.shape)


def test_an_equation_with_no_other_entry_stays_sparse():
    assert split(X, equations=2).A.nnz == 2 * SHORT


def test_a_dense_q_leaves_its_diagonal():
    Q = X[:150] @ X[:150].T
    assert split(np.ones((1, 150)), (Q + Q.T) / 2).Q.nnz == 150


def test_a_sparse_matrix_has_no_dense_part():
    assert split(sp.random_array((LONG, LONG), density=0.1, rng=0)) is None
    assert split(sp.block_diag([X[:300]] * 4)) is None
