from itertools import pairwise
from unittest.mock import Mock

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import norm
from numpy.testing import assert_allclose
from reference import data_of, make_core, random_problem, watching
from support import check_solution, objective, planted_optimum, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.ipm.paper import BOX, Paper, PaperTermination

both_kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
seeded = pytest.mark.parametrize("seed", range(3))


def solve(p, **settings):
    return ndreg.solve(**p, algorithm="paper", presolve=False, **settings)


def steps_of(p):
    """For each iteration: s, z, Δs, Δz and the two step lengths."""

    def look(method, lengths):
        w, d = method.core.point, method.core.stepper.direction
        return *(np.array(part) for part in (w.s, w.z, d.ds, d.dz)), lengths

    with watching(Paper, "find_step", look) as steps:
        solve(p, tol=1e-6)
    assert len(steps) > 4
    return steps


@both_kinds
@seeded
def test_the_start_is_mehrotras(seed, quadratic):
    p = random_problem(seed, quadratic)
    p["row_lower"] = p["row_upper"] = p["A"] @ np.random.default_rng(seed).normal(size=20)
    p["c"] -= 1
    core = make_core(p)
    (A, Q), b, c = data_of(core), np.array(core.form.b), np.array(core.form.c)
    x = A.T @ np.linalg.solve(A @ A.T, b)
    y = np.linalg.solve(A @ A.T, A @ (c + Q @ x))
    z = c - A.T @ y + Q @ x
    x, z = x + max(-1.5 * x.min(), 0), z + max(-1.5 * z.min(), 0)

    Paper(core).start()

    assert_allclose(core.point.s, x + 0.5 * (x @ z) / z.sum(), rtol=1e-7)
    assert_allclose(core.point.z, z + 0.5 * (x @ z) / x.sum(), rtol=1e-7)
    assert_allclose(core.point.xy[20:], y, atol=1e-7)


def test_the_start_is_interior_where_mehrotras_shifts_are_zero():
    core = make_core(problem([0, 0], A=[[1, -1]], row_lower=0, row_upper=0, lower=0))
    Paper(core).start()
    assert min(core.point.s) > 0 and min(core.point.z) > 0


@both_kinds
@seeded
def test_a_step_goes_0_995_of_the_longest_way(seed, quadratic):
    for s, z, ds, dz, lengths in steps_of(random_problem(seed, quadratic)):
        longest = [np.min(-v[d < 0] / d[d < 0], initial=1) for v, d in ((s, ds), (z, dz))]
        assert_allclose(lengths, 0.995 * np.array(longest))


@both_kinds
@seeded
def test_each_direction_aims_at_sigma_mu_with_no_corrector(seed, quadratic):
    sigma = 0.5
    for s, z, ds, dz, lengths in steps_of(random_problem(seed, quadratic)):
        assert_allclose(s * z + z * ds + s * dz, sigma * np.mean(s * z), rtol=1e-8)
        sigma = np.clip((1 - min(lengths)) ** 5, 0.05, 0.95)


@pytest.mark.parametrize(("room", "sigma"), [(1e-4, 0.95), (0.2, (1 - 0.199) ** 5), (1, 0.05)])
def test_a_short_step_raises_the_centring_within_its_limits(room, sigma):
    method = Mock(sigma=0.5)
    method.core = Mock(**{"point.mu": 1.0, "stepper.direction.longest_steps.return_value": (1.0, room)})
    Paper.find_step(method)
    assert method.sigma == pytest.approx(sigma)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_box_of_a_free_variable_grows_until_it_holds_the_solution(sign):
    """The rows are nearly parallel, so no scaling brings the solution into the first box."""
    p = problem([-sign, 0], A=sign * np.array([[1, -1], [-0.999, 1]]), row_upper=1)

    def widths(method, _):
        return -np.array(method.core.form.side)[method.boxes]

    with watching(Paper, "advance", widths) as seen:
        result = solve(p)
    assert_allclose(result.x, sign * np.array([2000, 1999]), rtol=1e-5)
    assert seen[0].tolist() == [BOX] * 4 and sorted(seen[-1])[:2] == [BOX] * 2 and seen[-1].max() > BOX
    assert {ratio for old, new in pairwise(seen) for ratio in new / old} == {1, 10}


def test_only_free_variables_get_a_box():
    core = make_core(problem([1, 1, 1], A=[[1, 1, 1]], row_lower=1, lower=[0, -np.inf, -1]), box=BOX)
    assert np.array(core.form.source)[Paper(core).boxes % core.form.boxed].tolist() == [1, 1]


@both_kinds
@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-8])
def test_it_stops_at_the_first_point_that_meets_the_published_test_in_the_users_units(tol, quadratic):
    p = random_problem(0, quadratic)
    p |= {"c": 300 * p["c"], "Q": 300 * p["Q"]}

    def error(termination, _):
        core = termination.core
        x, y, z = core.form.undo(core.point.point()).arrays()
        s = np.empty(20)
        s[core.form.source[:20]] = np.array(core.point.s) * core.form.unit
        primal = norm(np.r_[p["row_lower"] - p["A"] @ x, x - s]) / (norm(p["row_lower"]) + 1)
        return max(primal, norm(p["c"] + p["Q"] @ x - p["A"].T @ y - z) / (norm(p["c"]) + 1), s @ z / 20)

    with watching(PaperTermination, "check", error) as errors:
        result = solve(p, tol=tol)
    assert result.status in ("optimal", "optimal_inaccurate")
    assert errors[-1] <= tol < min(errors[:-1])


def test_a_point_that_passes_only_the_published_test_is_called_inaccurate():
    """μ <= tol allows a gap of n tol, and this objective is near zero."""
    n = 1000
    p = problem(np.r_[0, np.ones(n - 1)], A=np.ones((1, n)), row_lower=1, row_upper=1, lower=0)
    result = solve(p, tol=1e-6)
    assert result.status == "optimal_inaccurate"
    assert 1e-6 < result.gap <= 1.1 * n * 1e-6
    with pytest.raises(AssertionError, match="gap"):
        check_solution(p, result.x, result.y, result.z, 1e-6)


def zigzag(n):
    """Powell's cycle of differences, Dx >= h. Under a least norm, its multipliers grow like n²."""
    k = np.arange(1, n + 1)
    D = sp.eye_array(n, k=1) + sp.eye_array(n, k=1 - n) - sp.eye_array(n)
    return D, (-1) ** k * k - 0.5


@pytest.mark.parametrize("regularization", ["nondiagonal", "uniform"])
def test_the_rounding_of_large_multipliers_does_not_keep_it_from_stopping(regularization):
    n = 10_000
    D, h = zigzag(n)
    settings = {"algorithm": "paper", "regularization": regularization}
    result = ndreg.solve(np.zeros(n), sp.eye_array(n), D, row_lower=h, **settings)
    assert result.status == "optimal" and result.iterations < 100
    x = cp.Variable(n)
    model = cp.Problem(cp.Minimize(cp.sum_squares(x) / 2), [D @ x >= h])
    assert model.solve(solver="NDREG", **settings) == pytest.approx(result.objective)
    assert model.status == "optimal" and model.solver_stats.num_iters < 100


def test_a_point_that_passes_both_tests_is_optimal():
    p = random_problem(0, False)
    p["c"] *= 1000
    result = solve(p)
    assert result.status == "optimal"
    check_solution(p, result.x, result.y, result.z)


@pytest.mark.parametrize("rank", [0, 4], ids=["LP", "QP"])
@pytest.mark.parametrize("regularization", ["nondiagonal", "uniform"])
@seeded
def test_it_finds_the_optimum_with_bounds_and_rows_of_every_kind(seed, regularization, rank, presolve):
    p, x = planted_optimum(seed, rank=rank)
    result = ndreg.solve(**p, algorithm="paper", regularization=regularization, presolve=presolve)
    assert result.status in ("optimal", "optimal_inaccurate")
    assert result.objective == pytest.approx(objective(p, x), abs=1e-5)
