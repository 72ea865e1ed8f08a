import numpy as np
import pytest
from dense_models import LONG, SHORT, small_blocks  # noqa: F401
from support import check, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.presolve import Presolved

pytestmark = pytest.mark.usefixtures("small_blocks")


def boxed(fixed):
    """Bounds arrive as rows. The first hundred dense rows cannot bind, and the next is free."""
    rng = np.random.default_rng(0)
    A = np.r_[rng.normal(size=(LONG, SHORT)), np.eye(SHORT)]
    upper = np.r_[np.full(100, 1e3), np.inf, np.full(LONG - 101, 2.0), np.full(SHORT, 0.01)]
    lower = np.r_[np.full(LONG, -np.inf), np.where(np.arange(SHORT) < fixed, 0.01, -1)]
    return problem(rng.normal(size=SHORT), A=A, row_lower=lower, row_upper=upper)


@pytest.mark.parametrize("fixed", [0, 3, SHORT - 1, SHORT])
def test_rows_that_are_set_aside_follow_the_fixed_columns(fixed):
    p = boxed(fixed)
    result = ndreg.solve(**p)
    check(p, result)
    assert {step.phase for step in result.history} <= {"main"}


def test_only_the_rows_that_can_bind_are_left():
    p = boxed(3)
    left = Presolved(read_problem(**p, copy=True), True, keeps_dense=True)
    rows = np.asarray(left.rows)
    assert 100 < rows.min() < rows.max() < LONG
    assert np.array_equal(left.problem.A.to_dense(), p["A"][rows, 3:])
