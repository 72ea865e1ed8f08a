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


@family
def log_utility(L, rng):
    """The constant keeps the optimum away from zero."""
    x, c = _data(rng)
    return cp.Problem(cp.Maximize(c @ cp.log(x) + 200), [cp.sum(x) <= L]), c @ np.log(L * c / c.sum()) + 200


@family
def exponentials(L, rng):
    x, c = _data(rng)
    return cp.Problem(cp.Minimize(cp.sum(cp.exp(x))), [x >= np.log(L * c)]), L * c.sum()


@family
def log_floor(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Minimize(c @ x), [cp.sum(cp.log(x)) >= x.size * np.log(L)])
    return problem, x.size * L * np.prod(c) ** (1 / x.size)


@family
def entropy(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x)) + np.log(c) @ x), [cp.sum(x) == L / 100])
    return problem, L / 100 * np.log(100 * c.sum() / L)


@family
def divergence(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.kl_div(x, L * c))), [cp.sum(x) == 3 * L * c.sum()])
    return problem, L * c.sum() * (3 * np.log(3) - 2)


@family
def priced_exponential(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.exp(x)) - L * c @ (x - np.log(L * c))))
    return problem, L * c.sum()


@family
def soft_maximum(L, rng):
    x, c = _data(rng)
    problem = cp.Problem(cp.Minimize(cp.log_sum_exp(x / L)), [cp.sum(x) >= L * c.sum()])
    return problem, c.mean() + np.log(x.size)


@family
def cobb_douglas(L, rng):
    a, (x, y, z) = rng.uniform(0.1, 0.9), cp.Variable(3)
    problem = cp.Problem(cp.Maximize(z), [cp.PowCone3D(x, y, z, a), x / L + y <= 1])
    return problem, (a * L) ** a * (1 - a) ** (1 - a)


@family
def exact_power(L, rng):
    (x, c), p = _data(rng), rng.uniform(1.2, 4)
    t = cp.Variable(x.size)
    problem = cp.Problem(cp.Minimize(cp.sum(t)), [cp.PowCone3D(t, np.ones(x.size), x, 1 / p), x >= L * c])
    return problem, np.sum((L * c) ** p)


@family
def exact_returns(L, rng):
    a, (x, t) = rng.uniform(0.2, 0.8), cp.Variable(2)
    problem = cp.Problem(cp.Maximize(t - a * L ** (a - 1) * x), [cp.PowCone3D(x, cp.Constant(1.0), t, a)])
    return problem, (1 - a) * L**a


def _matrix(rng):
    """A positive definite matrix, small or large for the Newton system, and its spectrum."""
    n = rng.choice([3, 8])
    values, V = np.sort(rng.uniform(0.5, 2, n)), np.linalg.qr(rng.normal(size=(n, n)))[0]
    C = V * values @ V.T
    return (C + C.T) / 2, values


@family
def least_eigenvalue(L, rng):
    C, values = _matrix(rng)
    X = cp.Variable(C.shape, PSD=True)
    return cp.Problem(cp.Minimize(cp.trace(C @ X)), [cp.trace(X) == L]), L * values[0]


@family
def generalized_eigenvalue(L, rng):
    """Each row has a unit of its own."""
    (C, values), t = _matrix(rng), cp.Variable()
    D = np.diag(L ** np.linspace(0, 0.5, len(C)))
    return cp.Problem(cp.Minimize(t), [t * D @ D >> D @ C @ D]), values[-1]


@family
def schur_complement(L, rng):
    C, _ = _matrix(rng)
    x, c = cp.Variable(len(C)), rng.uniform(0.5, 2, len(C))
    return cp.Problem(cp.Minimize(cp.matrix_frac(x, C)), [c @ x >= L]), L**2 / (c @ C @ c)


@family
def nuclear_norm(L, rng):
    C, values = _matrix(rng)
    X = cp.Variable(C.shape)
    return cp.Problem(cp.Minimize(cp.normNuc(X)), [cp.trace(C @ X) >= L]), L / values[-1]


@family
def precision_matrix(L, rng):
    """Each row has a unit of its own. The constant keeps the optimum away from zero."""
    C, values = _matrix(rng)
    X, units = cp.Variable(C.shape, symmetric=True), L ** np.linspace(0, 0.5, len(C))
    problem = cp.Problem(cp.Maximize(cp.log_det(X) - cp.trace(C * np.outer(units, units) @ X) + 200))
    return problem, 200 - np.log(values * units**2).sum() - len(C)


@family
def nearest_covariance(L, rng):
    C, values = _matrix(rng)
    X, shift = cp.Variable(C.shape, PSD=True), values.mean()
    problem = cp.Problem(cp.Minimize(cp.norm(X - L * (C - shift * np.eye(len(C))), "fro")))
    return problem, L * np.linalg.norm(np.minimum(values - shift, 0))


@family
def lyapunov(L, rng):
    """The least P with C P + P C >= 2 L I is L / C."""
    C, values = _matrix(rng)
    P = cp.Variable(C.shape, symmetric=True)
    return cp.Problem(cp.Minimize(cp.trace(P)), [C @ P + P @ C >> 2 * L * np.eye(len(C))]), np.sum(L / values)


@family
def moments(L, rng):
    """The least fourth moment of a distribution with this mean."""
    M, c = cp.Variable((3, 3), PSD=True), rng.uniform(0.5, 2)
    limits = [M[0, 0] == 1, M[0, 2] == M[1, 1], M[0, 1] >= c * np.sqrt(L)]
    return cp.Problem(cp.Minimize(M[2, 2]), limits), c**4 * L**2
