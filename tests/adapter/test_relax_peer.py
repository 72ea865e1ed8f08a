"""`relax` and the amounts of `explain`, against elastic models written out and solved by Clarabel."""

import cvxpy as cp
import numpy as np
import pytest

import cvxpy_ndreg as ndreg

ACCURATE = {"solver": "CLARABEL", "tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9, "tol_feas": 1e-9}


def linear(u, b):
    return [lambda s: u[0] - s <= b, lambda s: cp.norm1(u) <= b + s, lambda s: cp.max(u) <= s - b]


def second_order(u, b):
    return [
        lambda s: cp.norm(u) <= b + s,
        lambda s: cp.sum_squares(u) <= b + s,
        lambda s: cp.SOC(u[0] + s, u[1:]),
        lambda s: cp.SOC(u[0] + 1 + s, cp.hstack([u[0] - 1, u[1]])),  # It is solved as a rotated cone.
    ]


def exponential(u, b):
    e = -0.8278383990656786, 0.8051020015847954, 1.290927709856958
    return [
        lambda s: cp.log_sum_exp(u) <= b + s,
        lambda s: cp.exp(u[0] / 2) <= b + s,
        lambda s: cp.ExpCone(*(u[k] + e[k] * s for k in range(3))),
    ]


def power(u, b):
    return [lambda s: cp.PowCone3D(u[0] + np.sqrt(1.3) * s, u[1] + np.sqrt(1.7) * s, u[2], 0.3)] * 2


KINDS = {"linear": linear, "second-order": second_order, "exponential": exponential, "power": power}


def random_model(kind, seed):
    """An objective, and for each constraint the function that writes it eased by an amount."""
    rng, x, rules = np.random.default_rng(seed), cp.Variable(4, bounds=[-2, 2]), []
    for _ in range(3):
        for k in range(len(KINDS[kind](x[:3], 0))):
            u = rng.normal(size=(3, 4)) @ x + 2 * rng.normal(size=3)
            rules.append(KINDS[kind](u, rng.uniform(0.1, 1))[k])
    objective = cp.Minimize(rng.normal(size=4) @ x + seed % 2 * cp.sum_squares(x))
    return objective, rules, rng.uniform(0.5, 2, len(rules))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_relax_agrees_with_an_elastic_model(kind, seed):
    objective, rules, weights = random_model(kind, seed)
    constraints, s = [rule(0) for rule in rules], cp.Variable(len(rules), nonneg=True)
    relaxed = ndreg.relax(cp.Problem(objective, constraints), weights=weights)
    eased = [rule(s[k]) for k, rule in enumerate(rules)]
    least = cp.Problem(cp.Minimize(weights @ s), eased).solve(**ACCURATE)
    assert relaxed.status == "optimal" and least > 0.1
    assert relaxed.total == pytest.approx(least, rel=1e-6)
    # These models have one least relaxation. On a curved boundary, a point has half its objective's digits.
    assert relaxed.value == pytest.approx(objective.value, abs=1e-6 if kind == "linear" else 1e-3)

    s.value = np.array([relaxed.amounts[constraint].item() for constraint in constraints])
    for variable, value in relaxed.values.items():
        variable.value = value
    assert weights @ s.value == pytest.approx(relaxed.total) and objective.value == pytest.approx(
        relaxed.value
    )
    assert max(np.max(constraint.violation()) for constraint in eased) < 1e-6


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_the_amounts_of_a_conflict_agree_with_an_elastic_model(kind, seed):
    _, rules, _ = random_model(kind, seed)
    rule_of = {rule(0): rule for rule in rules}
    report = ndreg.explain(cp.Problem(cp.Minimize(0), list(rule_of)))
    assert report.minimal and list(report.amounts) == report.constraints
    s = cp.Variable()
    for member, amount in report.amounts.items():
        conflict = [rule_of[other](s if other is member else 0) for other in report.constraints]
        assert amount == pytest.approx(cp.Problem(cp.Minimize(s), conflict).solve(**ACCURATE), rel=1e-6)
