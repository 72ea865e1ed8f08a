"""Proofs whose entries span so many decades that no cut-off parts them from an iterate's noise."""

import cvxpy as cp
import numpy as np
import pytest
from support import check, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp
from cvxpy_ndreg.verify import projection
from cvxpy_ndreg.verify.projection import Projection, Signs


def cart_pole(horizon, tilt, unit):
    A = np.eye(4) + 0.05 * np.array([[0, 1, 0, 0], [0, 0, -1, 0], [0, 0, 0, 1], [0, 0, 22, 0]])
    B, x, u = np.array([[0], [0.05], [0], [-0.1]]), cp.Variable((4, horizon + 1)), cp.Variable((1, horizon))
    motion = [x[:, 0] == [0, 0, tilt * unit, 0], x[:, 1:] == A @ x[:, :-1] + B @ u]
    limits = [cp.abs(u) <= 5 * unit, cp.abs(x[0]) <= 2 * unit]
    return cp.Problem(cp.Minimize(cp.sum_squares(x) + cp.sum_squares(u)), motion + limits)


def pathway(seed, steps=50):
    """Each step of a metabolism uses traces of earlier products. Some of the second routes are blocked."""
    rng = np.random.default_rng(seed)
    made = np.zeros((steps + 1, 2 * steps))
    for j in range(2 * steps):
        step = j % steps
        made[step + 1, j] = 1
        made[rng.integers(max(0, step - 5), step + 1, 2), j] = -(10 ** rng.uniform(-4, 0, 2))
    blocked = np.eye(2 * steps)[rng.integers(steps, 2 * steps, steps // 4)]
    growth = np.eye(2 * steps)[steps - 1]
    return problem(-growth, A=np.r_[made[1:steps], blocked], row_lower=0, row_upper=0, lower=0)


def onto_balances(clock=None):
    """v >= 0 with v0 = v1, 1e-15 v0 = v2 and v3 + v4 = 0."""
    M = np.array([[1, -1, 0, 0, 0], [1e-15, 0, -1, 0, 0], [0, 0, 0, 1, 1]])
    signs = Signs(np.full(5, True), np.full(5, False))
    return Projection(signs, M, Signs.alike(3, False), Backend("builtin", 1, clock or Clock()))


NOISY = np.array([1, 1 + 1e-10, 3e-15, 1e-11, 2e-11])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("horizon", "tilt"), [(400, 0.6), (1500, 0.45)])
def test_an_unstable_plant_that_cannot_be_held_is_infeasible(horizon, tilt, unit):
    model = cart_pole(horizon, tilt, unit)
    model.solve(solver="NDREG")
    assert model.status == "infeasible"


def test_one_that_can_be_held_is_solved():
    model = cart_pole(400, 0.1, 1)
    model.solve(solver="NDREG")
    assert model.status == "optimal"


@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_growth_on_trace_amounts_is_unbounded(seed, presolve):
    p = pathway(seed)
    check(p, ndreg.solve(**p, presolve=presolve), "unbounded")


@pytest.mark.parametrize("most_flops", [0, projection.MOST_EXTENDED_FLOPS], ids=["double", "double-double"])
def test_noise_goes_and_a_smaller_entry_of_the_proof_stays(most_flops, monkeypatch):
    monkeypatch.setattr(projection, "MOST_EXTENDED_FLOPS", most_flops)
    v, _ = onto_balances().nearest(NOISY, np.ones(1))
    assert v / v[0] == pytest.approx([1, 1, 1e-15, 0, 0], rel=1e-11, abs=0)


def test_a_candidate_is_projected_only_if_it_gains_and_is_nearer_than_the_last():
    onto = onto_balances()
    assert onto.nearest(NOISY, -np.ones(1)) is None
    assert onto.nearest(NOISY + np.eye(5)[0] * 1e-3, np.ones(1)) is None
    assert onto.nearest(NOISY, np.ones(1)) is not None
    assert onto.nearest(NOISY, np.ones(1)) is None


def test_the_time_limit_ends_a_projection():
    with pytest.raises(TimeIsUp):
        onto_balances(Clock(0)).nearest(NOISY, np.ones(1))
