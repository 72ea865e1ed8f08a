"""Through CVXPY and `linprog` only infinity is infinite, yet a huge side that never binds costs nothing."""

import cvxpy as cp
import numpy as np
import pytest

import cvxpy_ndreg as ndreg

rng = np.random.default_rng(0)
A, b, c = rng.uniform(0.1, 1, (8, 6)), rng.uniform(1, 2, 8), rng.uniform(1, 2, 6)
x, v = cp.Variable(), cp.Variable(6)
DECADES = 100.0 ** np.arange(6)
BEST = -ndreg.solve(-c, A=A, row_upper=b, lower=0).objective
# For a side s: an objective, constraints and the optimum.
BINDING = {
    "bound": lambda s: (cp.Minimize(x), [x >= -s], -s),
    "large coefficient": lambda s: (cp.Maximize(x), [s / 100 * x <= s, x <= 1000], 100),
    "rows": lambda s: (cp.Maximize(c @ v), [A @ v <= s * b, v >= 0], s * BEST),
    "rows within further bounds": lambda s: (
        cp.Maximize(c @ v),
        [A @ v <= s * b, v >= 0, v <= 1e99],
        s * BEST,
    ),
    "floor": lambda s: (cp.Minimize(cp.sum(v)), [v >= s * c], s * c.sum()),
    "equation": lambda s: (cp.Minimize(c @ v), [cp.sum(v) == s, v >= 0], s * c.min()),
    "QP": lambda s: (cp.Minimize(cp.sum_squares(v) / s - cp.sum(v)), [cp.sum(v) <= s], s / 6 - s),
    "square": lambda s: (cp.Maximize(x), [cp.square(x) <= s], s**0.5),
    "squares": lambda s: (cp.Maximize(c @ v), [cp.square(v) <= s * DECADES], c @ np.sqrt(s * DECADES)),
    "ball": lambda s: (cp.Maximize(c @ v), [cp.sum_squares(v) <= s], s**0.5 * np.linalg.norm(c)),
    "fourth power": lambda s: (cp.Maximize(x), [x**4 <= s], s**0.25),
    "root": lambda s: (cp.Maximize(cp.sqrt(x)), [x <= s], s**0.5),
    "norm": lambda s: (cp.Maximize(c @ v), [cp.norm(v) <= s], s * np.linalg.norm(c)),
}
# For a side s: an objective, constraints and the status, which is the same for an infinite s.
IDLE = {
    "LP": lambda s: (cp.Maximize(c @ v), [A @ v <= b, v >= 0, v <= s, cp.sum(v) <= s], "optimal"),
    "QP": lambda s: (cp.Minimize(cp.sum_squares(v - c)), [A @ v <= b, v >= -s], "optimal"),
    "square": lambda s: (cp.Maximize(c @ v), [A @ v <= b, v >= 0, cp.sum_squares(v) <= s], "optimal"),
    "conflict": lambda s: (cp.Minimize(0), [A @ v <= b, cp.sum(A @ v) >= 99, cp.abs(v) <= s], "infeasible"),
    "ray": lambda s: (cp.Minimize(x + c @ v), [A @ v <= s, v >= 0], "unbounded"),
}


def solved(objective, constraints, **settings):
    problem = cp.Problem(objective, constraints)
    problem.solve(solver="NDREG", **settings)
    return problem


@pytest.mark.parametrize("side", [1e20, 1e30, 1e48])
@pytest.mark.parametrize("model", BINDING)
def test_a_huge_side_binds(model, side, presolve):
    objective, constraints, best = BINDING[model](side)
    problem = solved(objective, constraints, presolve=presolve)
    assert (problem.status, problem.value) == ("optimal", pytest.approx(best, rel=1e-6, abs=0))


@pytest.mark.parametrize("model", IDLE)
def test_a_huge_side_that_never_binds_changes_no_iteration(model, presolve):
    *huge, status = IDLE[model](1e30)
    first, second = solved(*huge, presolve=presolve), solved(*IDLE[model](np.inf)[:2], presolve=presolve)
    assert first.status == second.status == status
    assert first.solver_stats.extra_stats.history == second.solver_stats.extra_stats.history


@pytest.mark.parametrize("side", [1e20, 1e30])
def test_a_reciprocal_is_not_taken_for_zero_short_of_a_huge_side(side, presolve):
    problem = solved(cp.Minimize(cp.inv_pos(x)), [x <= side], presolve=presolve)
    assert problem.value * side == pytest.approx(1)


def test_a_ray_does_not_hide_a_conflict_with_a_huge_side(presolve):
    limits = [1e18 * v[0] + v[1] <= 1e20, v[0] >= 1000, v[1] >= 0]
    assert solved(cp.Minimize(x), limits, presolve=presolve).status == "infeasible"


def test_the_published_method_keeps_to_a_huge_side():
    objective, constraints, best = BINDING["large coefficient"](1e20)
    assert solved(objective, constraints, algorithm="paper").value == pytest.approx(best)


def test_explain_names_a_huge_side_and_finds_no_ray_through_one():
    limits = [1e18 * x <= 1e20, x <= 1e30, x >= 1000]
    assert ndreg.explain(cp.Problem(cp.Minimize(x), limits)).constraints == limits[::2]
    assert ndreg.explain(cp.Problem(cp.Maximize(x), [x <= 1e30])).status == "optimal"


def test_explain_reads_arrays_as_solve_does():
    assert ndreg.explain([-1], upper=1e30).status == ndreg.solve([-1], upper=1e30).status == "unbounded"


@pytest.mark.parametrize("method", ["highs", "interior-point"])
def test_linprog_keeps_to_huge_sides(method):
    assert ndreg.linprog(-c, A, 1e25 * b, method=method).fun == pytest.approx(-1e25 * BEST)
    assert ndreg.linprog([1], [[-1]], [-1e25], method=method).fun == pytest.approx(1e25)
    assert ndreg.linprog([-1], bounds=(0, 1e20), method=method).fun == pytest.approx(-1e20)


def test_a_vertex_is_not_sought_at_a_side_that_nothing_reaches():
    result = ndreg.linprog([1, -1], [[-1, 1]], [1], bounds=(0, 1e30))
    assert list(result.x) == [0, 1]
