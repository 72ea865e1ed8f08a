"""Columns in cones all stay, and the evidence for what is left is evidence for the original."""

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from support import INF, SIDES, kernel_matrix, problem, small_integers

from cvxpy_ndreg.forms._problem import Point, Problem
from cvxpy_ndreg.forms.inputs import read_cone_list
from cvxpy_ndreg.presolve import Presolved


def with_cones(p, G, h, cones):
    """The problem with h - Gx in the cones, as the kernels hold it."""
    k = len(h)
    A = np.block([[p["A"], np.zeros((len(p["A"]), k))], [np.array(G, float), np.eye(k)]])
    sides = (np.r_[p[name], more] for name, more in zip(SIDES, (h, h, [-INF] * k, [INF] * k), strict=True))
    Q = kernel_matrix(np.pad(p["Q"], (0, k)))
    return Problem(np.pad(p["c"], (0, k)), Q, kernel_matrix(A), *sides, read_cone_list(cones))


def stacked(p):
    """The rows and the bounds as one matrix with its two sides."""
    both = np.vstack([p.A.to_scipy().toarray(), np.eye(p.n)])
    return both, np.r_[p.row_lower, p.lower], np.r_[p.row_upper, p.upper]


def clarabel_answer(p):
    both, lower, upper = stacked(p)
    equal = lower == upper
    picks = np.eye(len(both))
    parts = [picks[equal], picks[~equal & (upper < INF)], -picks[~equal & (lower > -INF)]]
    S = np.vstack([*parts, -picks[p.m + p.first_cone :]])
    b = np.r_[upper[equal], upper[~equal & (upper < INF)], -lower[~equal & (lower > -INF)]]
    cones = [clarabel.ZeroConeT(len(parts[0])), clarabel.NonnegativeConeT(len(b) - len(parts[0]))]
    cones += [clarabel.SecondOrderConeT(size) for size in p.cones.sizes]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_infeas_rel = False, 1e-12
    Q, b = sp.triu(p.Q.to_scipy(), format="csc"), np.pad(b, (0, p.n - p.first_cone))
    answer = clarabel.DefaultSolver(Q, np.array(p.c), sp.csc_array(S @ both), b, cones, settings).solve()
    multipliers = -S.T @ answer.z
    return str(answer.status), Point(np.array(answer.x), multipliers[: p.m], multipliers[p.m :])


def is_in_cones(p, v, tol):
    pieces = np.split(v[p.first_cone :], np.cumsum(p.cones.sizes)[:-1])
    return all(piece[0] >= np.linalg.norm(piece[1:]) - tol for piece in pieces)


def check_evidence(p, point, cost, side):
    """The conditions that a solution (1, 1), a certificate (0, 1) or a ray (1, 0) must meet."""
    (both, lower, upper), (x, y, z) = stacked(p), point.arrays()
    tol = 1e-6 * (1 + max(side * abs(np.r_[y, z]).max(), cost * abs(x).max()))
    Qx, multipliers = p.Q.to_scipy() @ x, np.r_[y, z]
    if cost:
        lower_now, upper_now = (np.where(np.isinf(v) | bool(side), v, 0) for v in (lower, upper))
        assert np.all((lower_now - tol <= both @ x) & (both @ x <= upper_now + tol))
        assert is_in_cones(p, x, tol)
    if not side:
        assert p.c @ x < 0 and abs(Qx).max() <= tol**0.5
        return
    assert abs(cost * (Qx + p.c) - both.T @ multipliers).max() <= tol and is_in_cones(p, z, tol)
    multipliers[p.m + p.first_cone :] = 0
    pushed = np.where(multipliers > 0, lower, upper)
    assert abs(multipliers[np.isinf(pushed)]).max() <= tol
    support = multipliers @ np.where(np.isinf(pushed), 0, pushed)
    assert support == pytest.approx((Qx + p.c) @ x, abs=100 * tol, rel=1e-5) if cost else support > 0


WEIGHTS = {"Solved": (1, 1), "PrimalInfeasible": (0, 1), "DualInfeasible": (1, 0)}


@given(st.integers(0, 2**32 - 1), st.integers(1, 6), st.integers(2, 9), st.booleans(), st.booleans())
def test_the_cones_stay_and_their_evidence_is_carried_back(seed, m, n, quadratic, thorough):
    rng = np.random.default_rng([seed, 1])
    cones = rng.integers(2, 4, rng.integers(1, 3))
    k = cones.sum()
    G, h = rng.integers(-2, 3, (k, n)) * (rng.random((k, n)) < 1.2 / n), rng.integers(-1, 2, k)
    h[np.cumsum(cones) - cones] = rng.choice([0, 4, 9], len(cones))
    p = with_cones(small_integers(seed, m, n, quadratic), G, h, cones)
    step = Presolved(p, thorough)
    if step.conflict is not None:
        check_evidence(p, step.conflict, 0, 1)
        return
    left = step.problem
    assert list(left.cones.sizes) == list(cones) and list(step.columns)[-k:] == list(range(n, n + k))
    assert np.isinf(np.r_[left.lower[-k:], left.upper[-k:]]).all()
    assert left.Q.to_scipy()[:, -k:].nnz == 0
    status, reduced = clarabel_answer(left)
    if status in WEIGHTS:
        point = step.undo(reduced, *WEIGHTS[status])
        assert list(point.z)[-k:] == list(reduced.z)[-k:]
        check_evidence(p, point, *WEIGHTS[status])


@pytest.mark.parametrize(("least", "columns"), [(-INF, 3), (-1, 3), (0, 3), (1, 4)])
def test_a_cone_stated_on_variables_takes_their_place_unless_a_bound_says_more(least, columns):
    rows = np.random.default_rng(0).uniform(1, 2, (300, 3)) * [-1, 1, 1]
    rows[0] *= -1
    p = problem([1, 0.1, 0.2], A=rows, row_upper=50, lower=[least, -INF, -INF])
    p = with_cones(p, -np.eye(3), np.zeros(3), [3])
    step = Presolved(p, True)
    assert step.problem.n == columns
    status, reduced = clarabel_answer(step.problem)
    assert status == "Solved"
    check_evidence(p, step.undo(reduced), 1, 1)
