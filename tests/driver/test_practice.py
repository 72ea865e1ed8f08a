"""Small cases of the troubles in real models: free variables, chains, prohibitive costs and rounded data."""

import numpy as np
import pytest
import scipy.sparse as sp
from reference import plugged_in, watching
from support import INF, check, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.ipm._mehrotra import Mehrotra
from cvxpy_ndreg.linalg.factor.backend import Backend


def transport(cost, supply, demand):
    m, n = np.shape(cost)
    A, b = np.r_[np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))], np.r_[supply, demand]
    return problem(np.ravel(cost), A=A, row_lower=b, row_upper=b, lower=0)


def test_a_flux_that_a_tiny_coefficient_blocks_is_zero(presolve):
    A = [[1, -1, 1, 0, -50.0002], [0, 1, -1, -1, 0], [0, -1, 0, -1, -2e-6]]
    p = problem([0, 0, 0, 0, -1], None, A, 0, 0, [0, -1e3, 0, 0, 0], [10, 1e3, 1e3, 1e3, 1e3])
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("huge", [1e7, 1e12, 1e32])
def test_a_route_can_be_forbidden_by_its_cost(huge, presolve):
    p = transport([[1, huge], [huge, 1]], [0.5, 0.5], [0.5, 0.5])
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(1)


def test_many_routes_can_be_forbidden():
    rng = np.random.default_rng(0)
    cost, is_forbidden = rng.uniform(1, 9, (20, 20)), (rng.random((20, 20)) < 0.5) & ~np.eye(20, dtype=bool)
    p = transport(np.where(is_forbidden, 1e30, cost), np.ones(20), np.ones(20))
    result = ndreg.solve(**p)
    check(p, result)
    assert not result.x[is_forbidden.ravel()].any()


def test_a_prohibitive_cost_is_paid_where_there_is_no_other_way(presolve):
    p = transport([[1, 1e32], [1e32, 1]], [0.6, 0.4], [0.5, 0.5])
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(1e31)


def test_margins_that_differ_by_single_precisions_rounding_give_an_inaccurate_optimum(presolve, capsys):
    p = transport(np.ones((3, 2)), np.full(3, 1 / 3, np.float32), np.full(2, 0.5, np.float32))
    result = ndreg.solve(**p, presolve=presolve, verbose=True)
    check(p, result, "optimal_inaccurate", tol=1e-6)
    assert result.objective == pytest.approx(1) and "single precision" in capsys.readouterr().out
    check(p, ndreg.solve(**p, presolve=presolve, tol=1e-9), "infeasible")


def test_margins_that_differ_by_more_are_infeasible(presolve):
    p = transport(np.ones((3, 2)), np.full(3, 0.333334), [0.5, 0.5])
    check(p, ndreg.solve(**p, presolve=presolve), "infeasible")


def minimax_fit(points, degree):
    t = np.linspace(0, 1, points)
    V, f, ones = np.vander(t, degree + 1), np.sqrt(t + 0.01), np.ones((points, 1))
    return problem(np.eye(degree + 2)[-1], A=np.block([[V, ones], [-V, ones]]), row_lower=np.r_[f, -f])


def test_a_fit_whose_normal_equations_are_singular_in_double_precision_is_solved():
    p = minimax_fit(300, 13)
    with watching(Backend, "set_up", lambda backend, _: backend.name) as back_ends:
        result = ndreg.solve(**p)
    check(p, result)
    assert "extended" in back_ends and result.iterations < 60


def least_fuel(n, start):
    """Bring a chain of three integrators to rest in n steps."""
    dt = 60 / n
    step, push = (
        np.array([[1, dt, dt**2 / 2], [0, 1, dt], [0, 0, 1]]),
        np.array([[dt**3 / 6], [dt**2 / 2], [dt]]),
    )
    states = sp.kron(sp.eye_array(n, n + 1, k=1), np.eye(3)) - sp.kron(sp.eye_array(n, n + 1), step)
    inputs = sp.kron(sp.eye_array(n), push)
    lower = np.r_[start, np.full(3 * n - 3, -INF), np.zeros(3 + 2 * n)]
    upper = np.r_[start, np.full(3 * n - 3, INF), np.zeros(3), np.ones(2 * n)]
    A, c = sp.hstack([states, -inputs, inputs]), np.r_[np.zeros(3 * n + 3), np.ones(2 * n)]
    return {"c": c, "A": A, "row_lower": 0, "row_upper": 0, "lower": lower, "upper": upper}


def test_a_long_chain_of_integrators_is_solved():
    p = problem(**least_fuel(400, [90, -2, 0.1]))
    result = ndreg.solve(**p)
    check(p, result)
    assert result.iterations < 40


def test_mu_does_not_run_ahead_of_inexact_solves_and_block_the_steps():
    for start in np.random.default_rng(0).normal(0, [100, 3, 0.1], (12, 3)):
        result = ndreg.solve(**least_fuel(3000, start))
        assert result.status == "optimal" and {step.phase for step in result.history} == {"main"}


def overloaded_grid(side):
    """Free angles drive the flows on a grid's lines, which cannot carry the load from one corner."""
    rng, path = np.random.default_rng(0), sp.eye_array(side - 1, side) - sp.eye_array(side - 1, side, k=1)
    lines = sp.vstack([sp.kron(path, sp.eye_array(side)), sp.kron(sp.eye_array(side), path)]).toarray()
    flows, load = 10 ** rng.uniform(0, 3, (len(lines), 1)) * lines, rng.uniform(0.5, 1.5, side**2)
    plants = np.eye(side**2)[:, : side // 2]
    A = np.block([[-lines.T @ flows, plants], [flows, np.zeros((len(lines), side // 2))]])
    limit, free = np.full(len(lines), 0.2 * side**2), np.full(side**2, -INF)
    c = np.r_[np.zeros(side**2), rng.uniform(10, 50, side // 2)]
    return problem(
        c, None, A, np.r_[load, -0.8 * limit], np.r_[load, 0.8 * limit], np.r_[free, np.zeros(side // 2)]
    )


def test_an_infeasible_network_with_free_angles_gets_a_certificate(presolve):
    p = overloaded_grid(10)
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result, "infeasible")
    assert result.iterations <= 50


@pytest.mark.parametrize("status", ["optimal", "infeasible"])
def test_the_homogeneous_model_takes_over_from_short_steps(status):
    p = minimax_fit(30, 3) if status == "optimal" else overloaded_grid(10)
    with plugged_in(Mehrotra) as plain:
        plain.find_step = lambda method: tuple(0.1 * step for step in Mehrotra.find_step(method))
        result = ndreg.solve(**p)
    check(p, result, status)
    phases = [step.phase for step in result.history]
    assert phases.count("main") <= 10 and set(phases) == {"main", "homogeneous"}
