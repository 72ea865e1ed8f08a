"""Small models with analytic optima, each at any scale L. A family gives the problem and its optimum."""

import cvxpy as cp
import numpy as np

FAMILIES = {}


def family(make):
    FAMILIES[make.__name__] = make
    return make


def _data(rng):
    """A variable, and positive numbers of its size."""
    n = rng.integers(2, 6)
    return cp.Variable(n), rng.uniform(0.5, 2, n)


@family
def ball(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Maximize(c @ x), [cp.sum_squares(x) <= L**2]), L * np.linalg.norm(c)


@family
def shifted_ball(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Minimize(c @ x), [cp.sum_squares(x - 3 * L) <= L**2])
    return problem, L * (3 * c.sum() - np.linalg.norm(c))


@family
def squares(L, rng):
    (x, c), t = _data(rng), cp.Variable()
    return cp.Problem(cp.Minimize(t), [cp.sum(cp.square(x)) <= t, c @ x >= L]), L**2 / (c @ c)


@family
def variance(L, rng):
    x, deviation = _data(rng)
    mean, variance = rng.uniform(0.02, 0.1, x.size), (deviation / 10) ** 2
    a, b, c = (np.sum(mean**k / variance) for k in range(3))
    limits = [cp.sum(x) == L, cp.quad_form(x, np.diag(variance)) <= 2 * L**2 / a]
    return cp.Problem(cp.Maximize(mean @ x), limits), L * (b / a + np.sqrt((c - b * b / a) / a))


@family
def reciprocals(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Minimize(c @ cp.inv_pos(x)), [cp.sum(x) <= L]), np.sqrt(c).sum() ** 2 / L


@family
def roots(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Maximize(c @ cp.sqrt(x)), [cp.sum(x) <= L]), np.sqrt(L * (c @ c))


@family
def diminishing_returns(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Maximize(c @ cp.sqrt(x) - cp.sum(x) / np.sqrt(L))), np.sqrt(L) * (c @ c) / 4


@family
def fourth_power(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Minimize(cp.sum(x**4)), [x >= L * c]), np.sum((L * c) ** 4)


@family
def market_impact(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Maximize(c @ x - cp.sum(cp.abs(x) ** 1.5) / np.sqrt(L)))
    return problem, L * c @ (c / 1.5) ** 2 / 3


@family
def geometric_mean(L, rng):
    x, c = _data(rng)
    prices = c * L ** np.linspace(0, -1, x.size)
    return cp.Problem(cp.Maximize(cp.geo_mean(x)), [prices @ x <= x.size]), np.prod(prices ** (-1 / x.size))


@family
def quad_over_lin(L, rng):
    (x, c), y = _data(rng), cp.Variable()
    return cp.Problem(cp.Minimize(cp.quad_over_lin(x, y)), [c @ x >= 1, y <= L]), 1 / (c @ c) / L


@family
def huber(L, rng):
    """The threshold is 1, so the scale decides which of its two pieces binds."""
    x, c = cp.Variable(), rng.uniform(0.5, 2)
    problem = cp.Problem(cp.Maximize(x), [cp.huber(x) <= c * L])
    return problem, np.sqrt(c * L) if c * L <= 1 else (c * L + 1) / 2


@family
def misleading_limits(L, rng):
    """Most of the sides say nothing about the size of the solution."""
    x, c = _data(rng)
    limits = [cp.sum(x) <= L, x >= min(L, 1) / 100, x <= 1e3 * max(L, 1)]
    return cp.Problem(cp.Minimize(c @ cp.inv_pos(x)), limits), np.sqrt(c).sum() ** 2 / L


@family
def cube_in_a_box(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Minimize(cp.sum(x**3)), [x >= L * c, x <= max(10 * L, 1e3)]), np.sum((L * c) ** 3)


@family
def written_out(L, rng):
    """A square written as a cone, with its constant last."""
    (x, c), t = _data(rng), cp.Variable()
    return cp.Problem(cp.Minimize(t), [cp.SOC(t + 1, cp.hstack([2 * x, t - 1])), c @ x >= L]), L**2 / (c @ c)
