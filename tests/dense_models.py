"""Small models with a dense block, one for each way in which CVXPY surrounds it with sparse entries."""

import cvxpy as cp
import numpy as np
import pytest
from support import problem

from cvxpy_ndreg.linalg.dense import search
from cvxpy_ndreg.regularization import levelling

LONG, SHORT = 900, 36


@pytest.fixture
def small_blocks(monkeypatch):
    """Lets these models count as dense, and their Gram matrices as dear enough to level."""
    monkeypatch.setattr(search, "LEAST_ENTRIES", 10_000)
    monkeypatch.setattr(levelling, "flop_seconds", lambda flops: 1e-8 * flops)


def polytope(seed=0, **changes):
    rng = np.random.default_rng(seed)
    data = {"c": rng.normal(size=SHORT), "A": rng.normal(size=(LONG, SHORT)), "row_upper": np.ones(LONG)}
    return problem(**data | changes)


def fit(rng):
    X, w = rng.normal(size=(LONG, SHORT)), cp.Variable(SHORT)
    return X, X @ rng.normal(size=SHORT) + rng.standard_t(2, LONG), w


def hinge(rng):
    (X, y, w), b = fit(rng), cp.Variable()
    return cp.Problem(cp.Minimize(cp.sum(cp.pos(1 - cp.multiply(np.sign(y), X @ w + b))) + cp.sum_squares(w)))


def least_deviations(rng):
    X, y, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.norm1(X @ w - y)))


def minimax(rng):
    X, y, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.norm_inf(X @ w - y)))


def huber(rng):
    X, y, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.sum(cp.huber(X @ w - y)) + cp.norm1(w)))


def limited_shortfall(rng):
    """One row links all the lines' own variables, and an equation is as dense as they are."""
    (X, _, w), level = fit(rng), cp.Variable()
    shortfall = level + cp.sum(cp.pos(-X @ w - level)) / (0.1 * LONG)
    return cp.Problem(cp.Maximize(rng.uniform(size=SHORT) @ w), [shortfall <= 0.6, cp.sum(w) == 1, w >= 0])


def two_sided(rng):
    """The bounds make some rows redundant, and fix a column."""
    X, _, w = fit(rng)
    limit = rng.uniform(2, 40, LONG)
    limits = [X @ w <= limit, X @ w >= -limit, cp.abs(w) <= 1, w >= -1, w <= 1, w[0] == 0.5]
    return cp.Problem(cp.Minimize(rng.normal(size=SHORT) @ w), limits)


def dependent_columns(rng):
    X, y, w = fit(rng)
    X[:, :3] = X[:, 3:9] @ rng.normal(size=(6, 3))
    X[:, 9] = -X[:, 10]
    return cp.Problem(cp.Minimize(cp.norm1(X @ w - y)))


def unequal_rows(rng):
    X, y, w = fit(rng)
    length = 10 ** rng.uniform(-2, 2, LONG)
    return cp.Problem(cp.Minimize(cp.norm1((length[:, None] * X) @ w - length * y)))


def some_zeros(rng):
    X, y, w = fit(rng)
    X *= rng.uniform(size=X.shape) < np.r_[np.full(SHORT - 3, 0.7), np.full(3, 0.01)]
    return cp.Problem(cp.Minimize(cp.sum(cp.pos(X @ w - y)) + cp.tv(w) + cp.sum_squares(w)))


def large_cone(rng):
    X, y, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.norm2(X @ w - y) + cp.norm1(w)))


def small_cones(rng):
    X, y, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.sum(cp.norm2(cp.vstack([X @ w - y, np.ones(LONG)]), axis=0))))


def logistic(rng):
    (X, y, w), b = fit(rng), cp.Variable()
    loss = cp.sum(cp.logistic(-cp.multiply(np.sign(y + 5 * rng.normal(size=LONG)), X @ w + b)))
    return cp.Problem(cp.Minimize(loss + cp.norm1(w)))


def power_cones(rng):
    X, y, w = fit(rng)
    t = cp.Variable(LONG)
    return cp.Problem(cp.Minimize(cp.sum(t)), [cp.PowCone3D(t, np.ones(LONG), X @ w - y, 2 / 3)])


def sum_of_norms(rng):
    """Each cone ties three lines together."""
    X, y, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.sum(cp.norm2(cp.reshape(X @ w - y, (3, -1), order="F"), axis=0))))


def heavy_tails(rng):
    X, w = rng.standard_t(1.5, (LONG, SHORT)), cp.Variable(SHORT)
    return cp.Problem(cp.Minimize(cp.norm1(X @ w - X.sum(axis=1) - rng.standard_t(1, LONG))))


def small_residuals(rng):
    X, _, w = fit(rng)
    return cp.Problem(cp.Minimize(cp.norm1(X @ w - X.sum(axis=1) - 1e-4 * rng.normal(size=LONG))))


def basis_pursuit(rng):
    X, x = rng.normal(size=(SHORT, LONG)), cp.Variable(LONG)
    return cp.Problem(cp.Minimize(cp.norm1(x)), [X @ x == X[:, :4] @ rng.normal(size=4)])


def wide_lasso(rng):
    """Its intercept is a free column with no pivot of its own."""
    X, x, b = rng.normal(size=(SHORT, LONG)), cp.Variable(LONG), cp.Variable()
    return cp.Problem(cp.Minimize(cp.sum_squares(X @ x + b - rng.normal(size=SHORT)) + cp.norm1(x)))


def split_columns(rng):
    """Both the columns and the rows come in twins."""
    X, p, q = rng.normal(size=(SHORT, LONG)), cp.Variable(LONG, nonneg=True), cp.Variable(LONG, nonneg=True)
    miss = X @ (p - q) - rng.normal(size=SHORT)
    return cp.Problem(cp.Minimize(cp.sum(p + q)), [miss <= 0.1, miss >= -0.1])


def dense_quadratic(rng):
    F, w = rng.normal(size=(200, 150)), cp.Variable(150)
    cost = cp.quad_form(w, F.T @ F, assume_PSD=True) + 10 * rng.normal(size=150) @ w
    return cp.Problem(cp.Minimize(cost), [cp.sum(w) == 1, w >= 0])


def both_dense(rng):
    F, X, w = rng.normal(size=(200, 110)), rng.normal(size=(300, 110)), cp.Variable(110)
    cost = cp.quad_form(w, F.T @ F, assume_PSD=True) + 100 * rng.normal(size=110) @ w
    return cp.Problem(cp.Minimize(cost), [X @ w <= 1])


TALL = [
    hinge,
    least_deviations,
    minimax,
    huber,
    limited_shortfall,
    two_sided,
    dependent_columns,
    unequal_rows,
]
MODELS = [*TALL, some_zeros, large_cone, small_cones, basis_pursuit, wide_lasso, split_columns]
MODELS += [logistic, power_cones, sum_of_norms, heavy_tails, small_residuals, dense_quadratic, both_dense]
