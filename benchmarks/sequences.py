"""CVXPY models that are solved over and over, and the values that their parameters take."""

from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from .models import FEATURES, STATES, factor_risk, regulator, responses, scaled

Values = dict[str, Any]
CHANGE = 0.01


def jitter(rng: Generator, values: Values) -> Values:
    return {name: v * rng.normal(1, CHANGE, np.shape(v)) for name, v in values.items()}


class Scenario(NamedTuple):
    model: cp.Problem
    draw: Callable[[], Values]
    """Values that are unrelated to any before."""
    drift: Callable[[Generator, Values], Values] = jitter
    """The next values, which differ by 1%."""


def backtest(rng: Generator, size: float) -> Scenario:
    """Rebalance a factor portfolio as its forecasts and holdings move, at a cost for each trade."""
    assets = scaled(500, size)
    weights = cp.Variable(assets, bounds=[0, max(0.05, 2 / assets)])
    forecast, held = cp.Parameter(assets, name="forecast"), cp.Parameter(assets, name="held")
    utility = forecast @ weights - 5 * factor_risk(rng, weights) - 0.002 * cp.norm1(weights - held)
    return Scenario(
        cp.Problem(cp.Maximize(utility), [cp.sum(weights) == 1]),
        lambda: {"forecast": rng.normal(scale=0.05, size=assets), "held": rng.dirichlet(np.ones(assets))},
    )


def control_loop(rng: Generator, size: float) -> Scenario:
    """Plan again from each newly measured state."""
    model = regulator(rng, scaled(30, size), cp.Parameter(STATES, name="state"))
    return Scenario(model, lambda: {"state": rng.normal(scale=3, size=STATES)})


def lasso_path(rng: Generator, size: float) -> Scenario:
    """Lower the penalty step by step. Unrelated data has new observations too."""
    samples = scaled(300, size)
    features, coefficients = rng.standard_normal((samples, FEATURES)), cp.Variable(FEATURES)
    observed, penalty = cp.Parameter(samples, name="observed"), cp.Parameter(nonneg=True, name="penalty")
    loss = cp.sum_squares(features @ coefficients - observed) + penalty * cp.norm1(coefficients)
    return Scenario(
        cp.Problem(cp.Minimize(loss)),
        lambda: {"observed": responses(rng, features), "penalty": rng.uniform(2, 8) * samples**0.5},
        lambda _, values: values | {"penalty": (1 - CHANGE) * values["penalty"]},
    )


SCENARIOS = {"backtest": backtest, "control-loop": control_loop, "lasso-path": lasso_path}


class Series(NamedTuple):
    """A recipe that gives the same sequence in every process."""

    scenario: str
    is_related: bool
    size: float
    steps: int

    def build(self) -> tuple[cp.Problem, list[Values]]:
        """The model, and its parameters' values for a first solve and for `steps` more."""
        rng = np.random.default_rng(0)
        model, draw, drift = SCENARIOS[self.scenario](rng, self.size)
        values = [draw()]
        for _ in range(self.steps):
            values.append(drift(rng, values[-1]) if self.is_related else draw())
        return model, values


def assign(model: cp.Problem, values: Values) -> None:
    for name, value in values.items():
        model.param_dict[name].value = value
