"""Prohibitive costs and rounded sides as CVXPY passes them: with bounds as rows, and 1s of its own."""

import cvxpy as cp
import numpy as np
import pytest


@pytest.mark.parametrize(("unit", "huge"), [(1, 1e15), (1, 1e19), (1, 1e32), (1e-6, 1e13), (1e9, 1e28)])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(3))
def test_routes_can_be_forbidden_by_their_cost(seed, sign, unit, huge):
    rng, X = np.random.default_rng(seed), cp.Variable((12, 12))
    cost = unit * rng.uniform(1, 9, X.shape)
    is_forbidden = (rng.random(X.shape) < 0.4) & ~np.eye(12, dtype=bool)
    flow = sign * X
    limits = [3 * flow >= 0, flow >= -1, flow <= 2, cp.sum(flow, 0) == 1, cp.sum(flow, 1) == 1]
    without = cp.Problem(cp.Minimize(cp.vdot(cost, flow)), [*limits, flow[is_forbidden] == 0])
    best = without.solve(solver="NDREG")
    problem = cp.Problem(cp.Minimize(cp.vdot(np.where(is_forbidden, huge, cost), flow)), limits)
    assert problem.solve(solver="NDREG") == pytest.approx(best, abs=1e-7) and problem.status == "optimal"
    assert limits[0].dual_value[is_forbidden] == pytest.approx(huge / 3)


@pytest.mark.parametrize("unit", [1, 1e6])
@pytest.mark.parametrize("has_costs", [True, False])
def test_margins_in_single_precision_give_an_inaccurate_optimum(has_costs, unit):
    X, third = cp.Variable((3, 2), nonneg=True), float(np.float32(1 / 3))
    margins = [cp.sum(X, 1) == third * unit, cp.sum(X, 0) == unit / 2]
    problem = cp.Problem(cp.Minimize(has_costs * cp.sum(X)), margins)
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver="NDREG")
    assert problem.status == "optimal_inaccurate" and X.value.sum() == pytest.approx(unit)


@pytest.mark.parametrize(("limit", "least"), [(1e-10, 3e-4), (1e-8, 2e-4)])
def test_a_tiny_limit_on_a_square_is_not_widened_away(limit, least):
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [cp.square(x) <= limit, x >= least])
    problem.solve(solver="NDREG")
    assert problem.status == "infeasible"


@pytest.mark.parametrize(("a", "b"), [(0.07, 0.45), (0.05, 0.65)])
def test_bisection_with_cones_ends_optimal(a, b):
    x, square = cp.Variable(pos=True), (1 + np.sqrt(1 - 4 * (a / b) ** 2)) / 2
    fits = a * cp.inv_pos(x) <= b * cp.sqrt(1 - cp.square(x))
    problem = cp.Problem(cp.Minimize(cp.sqrt(cp.inv_pos(cp.square(x)) - 1)), [fits])
    problem.solve(solver="NDREG", qcp=True)
    assert (problem.status, problem.value) == ("optimal", pytest.approx(np.sqrt(1 / square - 1), rel=1e-4))


@pytest.mark.parametrize("least", [7.3, 41.9, 230.1])
def test_bisection_on_a_ratio_ends_optimal(least):
    x, y = cp.Variable(), cp.Variable(pos=True)
    problem = cp.Problem(cp.Minimize(x / y), [x >= least, y <= 0.7])
    problem.solve(solver="NDREG", qcp=True)
    assert (problem.status, problem.value) == ("optimal", pytest.approx(least / 0.7, rel=1e-7))


@pytest.mark.parametrize("part", [cp.real, lambda trace: trace], ids=["real", "complex"])
def test_an_equation_in_tiny_units_is_not_taken_for_rounding_error(part):
    joule, state = 1e-20, cp.Variable((2, 2), hermitian=True)
    energy = cp.trace(joule * np.array([[1, 1j], [-1j, 3]]) @ state)
    rules = [state >> 0, part(cp.trace(state)) == 1, part(energy) == 3 * joule]
    assert cp.Problem(cp.Maximize(cp.real(state[0, 0])), rules).solve(solver="NDREG") == pytest.approx(0.5)
