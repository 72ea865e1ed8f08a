"""Models of the kinds that CVXPY's users bring. Each has about `size` times the nonzeros of its size 1."""

from collections.abc import Callable
from dataclasses import replace

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from .cones import Cones
from .problem import Problem, Vector, split_conic

FACTORS, FEATURES, STATES, INPUTS = 40, 80, 20, 6


def scaled(base: int, factor: float) -> int:
    return max(4, round(base * factor))


def factor_risk(rng: Generator, weights: cp.Variable) -> cp.Expression:
    loadings = rng.normal(scale=0.05, size=(FACTORS, weights.size))
    volatility = rng.uniform(0.1, 0.4, weights.size)
    return cp.sum_squares(loadings @ weights) + cp.sum_squares(cp.multiply(volatility, weights))


def portfolio_factor(rng: Generator, size: float) -> cp.Problem:
    assets = scaled(5000, size)
    weights = cp.Variable(assets, bounds=[0, max(0.02, 2 / assets)])
    utility = rng.normal(scale=0.05, size=assets) @ weights - 5 * factor_risk(rng, weights)
    return cp.Problem(cp.Maximize(utility), [cp.sum(weights) == 1])


def portfolio_dense(rng: Generator, size: float) -> cp.Problem:
    assets = scaled(700, size**0.5)
    days = 2 * assets
    returns = rng.standard_normal((days, 1)) + rng.standard_normal((days, assets))
    weights = cp.Variable(assets, bounds=[0, None])
    variance = cp.quad_form(weights, cp.psd_wrap(returns.T @ returns / days))
    utility = rng.normal(scale=0.1, size=assets) @ weights - variance
    return cp.Problem(cp.Maximize(utility), [cp.sum(weights) == 1])


def responses(rng: Generator, features: Vector) -> Vector:
    """A fifth of the features matter, and the noise has heavy tails."""
    samples, width = features.shape
    relevant = rng.choice(width, width // 5, replace=False)
    signal: Vector = features[:, relevant] @ rng.standard_normal(relevant.size)
    return signal + rng.standard_t(2, samples)


def _regression(rng: Generator, size: float) -> tuple[cp.Variable, cp.Expression, Vector]:
    """The coefficients, their predictions, and what was observed."""
    features = rng.standard_normal((scaled(3000, size), FEATURES))
    coefficients = cp.Variable(FEATURES)
    return coefficients, features @ coefficients, responses(rng, features)


def lasso(rng: Generator, size: float) -> cp.Problem:
    coefficients, predicted, observed = _regression(rng, size)
    penalty = 4 * observed.size**0.5  # The scale of the noise's correlation with a feature.
    return cp.Problem(cp.Minimize(cp.sum_squares(predicted - observed) + penalty * cp.norm1(coefficients)))


def huber(rng: Generator, size: float) -> cp.Problem:
    _, predicted, observed = _regression(rng, size)
    return cp.Problem(cp.Minimize(cp.sum(cp.huber(predicted - observed))))


def median_regression(rng: Generator, size: float) -> cp.Problem:
    _, predicted, observed = _regression(rng, size)
    return cp.Problem(cp.Minimize(cp.sum(cp.abs(predicted - observed))))


def svm(rng: Generator, size: float) -> cp.Problem:
    coefficients, predicted, observed = _regression(rng, size)
    margins = cp.multiply(np.where(observed > 0, 1.0, -1.0), predicted)
    return cp.Problem(cp.Minimize(cp.sum_squares(coefficients) + cp.sum(cp.pos(1 - margins))))


def regulator(rng: Generator, horizon: int, start: Vector | cp.Parameter) -> cp.Problem:
    """Steer a lightly damped system to rest with weak actuators."""
    rotation, _ = np.linalg.qr(rng.standard_normal((STATES, STATES)))
    actuators = rng.standard_normal((INPUTS, STATES))
    state = cp.Variable((horizon + 1, STATES), bounds=[-30, 30])
    effort = cp.Variable((horizon, INPUTS), bounds=[-0.1, 0.1])
    motion = state[1:] == state[:-1] @ (0.98 * rotation) + effort @ actuators
    cost = cp.sum_squares(state) + cp.sum_squares(effort)
    return cp.Problem(cp.Minimize(cost), [state[0] == start, motion])


def control(rng: Generator, size: float) -> cp.Problem:
    return regulator(rng, scaled(200, size), rng.normal(scale=3, size=STATES))


def trend_filter(rng: Generator, size: float) -> cp.Problem:
    walk = rng.standard_normal(scaled(20_000, size)).cumsum()
    fit = cp.Variable(walk.size)
    kinks = fit[2:] - 2 * fit[1:-1] + fit[:-2]
    return cp.Problem(cp.Minimize(cp.sum_squares(fit - walk) + 50 * cp.norm1(kinks)))


def grid_incidence(side: int, dimensions: int) -> sp.csc_matrix:
    """A row for each node of a grid and a column for each edge."""
    nodes = np.arange(side**dimensions).reshape((side,) * dimensions)
    tails = np.concatenate([np.delete(nodes, -1, axis).ravel() for axis in range(dimensions)])
    heads = np.concatenate([np.delete(nodes, 0, axis).ravel() for axis in range(dimensions)])
    identity = sp.identity(nodes.size, format="csc")
    return identity[:, heads] - identity[:, tails]


def grid_flow(rng: Generator, size: float) -> cp.Problem:
    incidence = grid_incidence(scaled(100, size**0.5), 2)
    nodes, edges = incidence.shape
    forward, backward = (cp.Variable(edges, bounds=[0, 5]) for _ in range(2))
    demand = rng.standard_normal(nodes)
    cost = rng.uniform(1, 9, edges) @ forward + rng.uniform(1, 9, edges) @ backward
    return cp.Problem(cp.Minimize(cost), [incidence @ (forward - backward) == demand - demand.mean()])


def wide_transport(rng: Generator, size: float) -> cp.Problem:
    sites = scaled(500, size**0.5)
    depots, shops = rng.random((2, sites)) + 1j * rng.random((2, sites))
    stock, demand = rng.uniform(0.5, 1.5, (2, sites))
    shipped = cp.Variable((sites, sites), bounds=[0, None])
    cost = cp.sum(cp.multiply(abs(np.subtract.outer(depots, shops)) ** 2, shipped))
    balance = [shipped.sum(axis=1) == stock / stock.mean(), shipped.sum(axis=0) == demand / demand.mean()]
    return cp.Problem(cp.Minimize(cost), balance)


def cover_matrix(rng: Generator, size: float) -> sp.csc_matrix:
    """A row for each item and a column for each set of up to five. Every item is in some set."""
    items = scaled(2000, size**0.25)
    sets = max(items, scaled(30_000, size))
    members = rng.integers(items, size=(sets, 5))
    members[:items, 0] = np.arange(items)
    matrix = sp.csc_matrix((np.ones(members.size), members.ravel(), 5 * np.arange(sets + 1)), (items, sets))
    matrix.sum_duplicates()
    return matrix.sign()


def wide_cover(rng: Generator, size: float) -> cp.Problem:
    membership = cover_matrix(rng, size)
    share = cp.Variable(membership.shape[1], bounds=[0, None])
    return cp.Problem(cp.Minimize(rng.uniform(1, 100, share.size) @ share), [membership @ share >= 1])


MODELS: dict[str, Callable[[Generator, float], cp.Problem]] = {
    build.__name__.replace("_", "-"): build
    for build in (
        *(portfolio_factor, portfolio_dense, lasso, huber, median_regression, svm),
        *(control, trend_filter, grid_flow, wide_transport, wide_cover),
    )
}


def generate(name: str, size: float, seed: int = 0) -> Problem:
    return neutral_form(MODELS[name](np.random.default_rng(seed), size))


def compiled(model: cp.Problem, solver: str) -> Problem:
    """The model as CVXPY hands it to a conic solver, without its constant."""
    data, _, _ = model.get_problem_data(solver)
    dims = data["dims"]
    rows = split_conic(sp.csc_matrix(data["A"]), data["b"], dims.zero, dims.nonneg)
    cones = Cones.of({"soc": dims.soc, "exp": dims.exp})
    return Problem.of(rows | {"c": data["c"], "Q": data.get("P"), "cones": cones})


def neutral_form(model: cp.Problem) -> Problem:
    """The model in a form that owes nothing to NDREG's adapter and does not handicap a peer with no presolve.

    It is what CVXPY gives its default solver, with the inequalities that have one entry turned into bounds.
    """
    problem = compiled(model, "CLARABEL")
    rows = problem.A.tocsr()
    rows.eliminate_zeros()
    stays = (rows.getnnz(axis=1) != 1) | (problem.row_lower == problem.row_upper)
    singles = rows[~stays]
    ends = np.array([problem.row_lower[~stays], problem.row_upper[~stays]]) / singles.data
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, singles.indices, ends.min(axis=0))
    np.minimum.at(upper, singles.indices, ends.max(axis=0))
    row_lower, row_upper = problem.row_lower[stays], problem.row_upper[stays]
    A = rows[stays].tocsc()
    return replace(problem, A=A, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper)
