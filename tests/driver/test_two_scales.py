"""A ray that only a distant side stops."""

import cvxpy as cp
import numpy as np
import pytest
from support import check, problem

import cvxpy_ndreg as ndreg


def stopped_ray(seed, limit, curvature, m=10, n=16):
    """Some variables run along a ray to the `limit`. The others stay under 10, and may have curvature."""
    rng = np.random.default_rng(seed)
    ray = np.r_[1, rng.integers(1, 4, n - 1) * (rng.random(n - 1) < 0.4)]
    A, c = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.4), rng.normal(size=n)
    A[:, 0] -= A @ ray
    c[0] -= c @ ray + 1
    middle, room = A @ rng.uniform(0.5, 2, n), rng.uniform(0.1, 1, m)
    Q = np.diag(curvature * (ray == 0))
    return problem(c, Q, A, middle - room, middle + room, 0, np.where(ray, limit, 10))


@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize("limit", [1e12, 1e14, 1e16, 1e18])
def test_a_narrow_strip_is_followed_to_its_end(limit, presolve):
    result = ndreg.solve([-1, -1], A=[[1, -1], [-1, 1]], row_upper=1, lower=0, upper=limit, presolve=presolve)
    assert result.status == "optimal" and result.objective == pytest.approx(-2 * limit, rel=1e-8)


@pytest.mark.parametrize("curvature", [0.0, 1.0], ids=["LP", "QP"])
@pytest.mark.parametrize("limit", [1e12, 1e16, 1e18])
@pytest.mark.parametrize("seed", range(4))
def test_variables_that_stay_behind_are_solved_for_too(seed, limit, curvature):
    p = stopped_ray(seed, limit, curvature)
    check(p, ndreg.solve(**p))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_distant_side_may_be_a_row(unit):
    p, x = stopped_ray(0, 1e16, 0.0), cp.Variable(16, nonneg=True)
    rows = [p["A"] @ x >= unit * p["row_lower"], p["A"] @ x <= unit * p["row_upper"]]
    model = cp.Problem(cp.Minimize(p["c"] @ x), [*rows, x <= unit * p["upper"]])
    model.solve(solver="NDREG")
    assert model.status == "optimal"
    assert model.value == pytest.approx(unit * ndreg.solve(**p).objective, rel=1e-7)
