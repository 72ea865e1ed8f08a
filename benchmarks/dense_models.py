"""Models with dense data. Each has about `size` times the entries of its size 1."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from .models import neutral_form, responses, scaled
from .problem import Problem, Vector


def features(rng: Generator, samples: int, width: int) -> Vector:
    """They are correlated through a few factors."""
    common: Vector = rng.normal(size=(samples, 10)) @ rng.normal(size=(10, width)) / 3
    return common + rng.normal(size=(samples, width))


def dense_svm(rng: Generator, size: float) -> cp.Problem:
    X = features(rng, scaled(6000, size**0.5), scaled(400, size**0.5))
    w, b = cp.Variable(X.shape[1]), cp.Variable()
    margins = cp.multiply(np.sign(responses(rng, X)), X @ w + b)
    return cp.Problem(cp.Minimize(cp.sum(cp.pos(1 - margins)) + cp.sum_squares(w)))


def dense_cvar(rng: Generator, size: float) -> cp.Problem:
    returns = 0.01 + 0.05 * features(rng, scaled(6000, size**0.5), scaled(400, size**0.5))
    w, level = cp.Variable(returns.shape[1], nonneg=True), cp.Variable()
    shortfall = level + cp.sum(cp.pos(-returns @ w - level)) / (0.05 * len(returns))
    return cp.Problem(cp.Minimize(shortfall), [cp.sum(w) == 1])


def dense_quantile(rng: Generator, size: float) -> cp.Problem:
    X = features(rng, scaled(5000, size**0.5), scaled(300, size**0.5))
    miss = X @ cp.Variable(X.shape[1]) - responses(rng, X)
    return cp.Problem(cp.Minimize(cp.sum(cp.maximum(0.9 * miss, -0.1 * miss))))


def dense_minimax(rng: Generator, size: float) -> cp.Problem:
    X = features(rng, scaled(5000, size**0.5), scaled(300, size**0.5))
    target = X @ rng.normal(size=X.shape[1]) + rng.uniform(-1, 1, len(X))
    return cp.Problem(cp.Minimize(cp.norm_inf(X @ cp.Variable(X.shape[1]) - target)))


def dense_pursuit(rng: Generator, size: float) -> cp.Problem:
    probes = rng.normal(size=(scaled(500, size**0.5), scaled(4000, size**0.5)))
    x, signal = cp.Variable(probes.shape[1]), rng.standard_t(1, probes.shape[1])
    return cp.Problem(cp.Minimize(cp.norm1(x)), [probes @ x == probes @ signal])


def dense_logistic(rng: Generator, size: float) -> cp.Problem:
    X = features(rng, scaled(5000, size**0.5), scaled(500, size**0.5))
    w, b = cp.Variable(X.shape[1]), cp.Variable()
    margins = cp.multiply(np.sign(responses(rng, X)), X @ w + b)
    return cp.Problem(cp.Minimize(cp.sum(cp.logistic(-margins)) + cp.sum_squares(w)))


DENSE_MODELS: dict[str, Callable[[Generator, float], cp.Problem]] = {
    build.__name__.replace("_", "-"): build
    for build in (dense_svm, dense_cvar, dense_quantile, dense_minimax, dense_pursuit, dense_logistic)
}


def generate_dense(name: str, size: float, seed: int = 0) -> Problem:
    return neutral_form(DENSE_MODELS[name](np.random.default_rng(seed), size))
