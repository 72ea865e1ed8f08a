"""Where the solution is not unique, presolve leaves it inside the optimal face."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from support import INF, check, problem, small_integers

import cvxpy_ndreg as ndreg

CHAIN = np.eye(60)[1:] - np.eye(60)[:-1]
# No variable has a cost, and no side holds with equality at every feasible point.
OPEN = {
    "empty column": problem([0], lower=11.9, upper=15.8),
    "empty column, one bound": problem([0, 0], lower=[3, -INF], upper=[INF, 0]),
    "bounds as rows": problem([0], A=[[1], [1], [1]], row_lower=[11.9, 15, -INF], row_upper=[INF, INF, 15.8]),
    "unopposed column": problem([0, 0], A=[[1, 1], [2, -1]], row_upper=[4, 1], lower=0, upper=3),
    "unopposed free column": problem([0, 0], A=[[1, 1], [2, -1]], row_upper=[4, 1], lower=[-INF, 0]),
    "free singleton in a range": problem([0, 0], A=[[1, 2]], row_lower=1, row_upper=2, lower=[-INF, 0]),
    "many columns in one row": problem(np.zeros(60), A=np.ones((1, 60)), row_upper=1, lower=0),
    "chain of rows": problem(np.zeros(60), A=CHAIN, row_lower=0, lower=0, upper=1),
}


def margins(p):
    """G and h such that Gx - h lists the distance to each finite side."""
    both = np.vstack([p["A"], np.eye(len(p["c"]))])
    h = np.r_[p["row_lower"], p["lower"], -p["row_upper"], -p["upper"]]
    return np.vstack([both, -both])[h > -INF], h[h > -INF]


@pytest.mark.parametrize("p", OPEN.values(), ids=OPEN)
def test_a_variable_with_no_cost_is_on_no_side(p):
    result = ndreg.solve(**p)
    check(p, result)
    G, h = margins(p)
    assert min(G @ result.x - h) > 1e-4


def test_a_distant_bound_does_not_make_a_value_huge():
    assert 0 < ndreg.solve([0], lower=0, upper=1e15).x[0] < 10


@given(st.integers(0, 2**32 - 1), st.integers(1, 6), st.integers(1, 8))
def test_a_side_holds_with_equality_only_if_it_does_at_every_solution(seed, m, n):
    p = small_integers(seed, m, n)
    p["c"] *= np.random.default_rng(seed).random(n) < 0.4
    result = ndreg.solve(**p)
    if result.status != "optimal":
        return
    G, h = margins(p)
    face = [LinearConstraint(G, h), LinearConstraint(p["c"], ub=result.objective + 1e-7)]
    for k in np.flatnonzero(G @ result.x - h < 1e-7):
        farthest = milp(-G[k], constraints=face, bounds=Bounds(), options={"presolve": False})
        assert -farthest.fun - h[k] < 1e-3
