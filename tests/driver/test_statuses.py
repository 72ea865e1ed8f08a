"""A status is true, also on the problems that tempt a solver to give another."""

import copy
import pickle

import numpy as np
import pytest
from support import (
    INF,
    check,
    check_identical,
    in_other_units,
    objective,
    planted_certificate,
    planted_optimum,
    planted_ray,
    problem,
    standard_form,
)

import cvxpy_ndreg as ndreg

OF_EACH_STATUS = {
    "optimal": planted_optimum(0, rank=3)[0],
    "infeasible": planted_certificate(0, rank=3),
    "unbounded": planted_ray(0, rank=3),
}


def test_multipliers_are_positive_at_a_lower_side_and_negative_at_an_upper_one(presolve):
    A = [[1, 1, 0, 0], [0, 0, 1, 1]]
    sides = {"row_lower": [1, -INF], "row_upper": [INF, 3], "lower": [0, 0, 0, 0], "upper": [9, 9, 9, 1]}
    result = ndreg.solve([2, 5, -1, -5], A=A, **sides, presolve=presolve)
    np.testing.assert_allclose(result.x, [1, 0, 2, 1], atol=1e-6)
    np.testing.assert_allclose(result.y, [2, -1], atol=1e-6)
    np.testing.assert_allclose(result.z, [0, 3, 0, -4], atol=1e-6)


@pytest.mark.parametrize("settings", [{}, {"tol": 1e-2}, {"max_iter": 1}, {"max_iter": 0}], ids=str)
def test_x_is_within_its_bounds_exactly(settings, presolve):
    for seed in range(20):
        p, _ = planted_optimum(seed, rank=seed % 3)
        x = ndreg.solve(**p, **settings, presolve=presolve).x
        assert np.all(p["lower"] <= x) and np.all(x <= p["upper"])


@pytest.mark.parametrize(
    ("p", "x"),
    [
        (problem([0, 0], [[2, 1], [1, 2]], lower=0), [0, 0]),
        (problem([-1, -1], np.eye(2), [[1, 1]], row_upper=2), [1, 1]),
        (problem([-1, -2, 0], np.eye(3), [[1, 1, 1]], 3, 3, 0, 2), [1, 2, 0]),
    ],
    ids=["bounds", "row", "both"],
)
def test_x_has_all_its_digits_where_a_side_binds_with_no_multiplier(p, x, presolve):
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    np.testing.assert_allclose(result.x, x, rtol=0, atol=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_nonnegative_least_squares_recovers_an_exact_sparse_fit(seed, presolve):
    rng = np.random.default_rng(seed)
    F, x = rng.standard_normal((40, 20)), np.maximum(rng.standard_normal(20), 0)
    result = ndreg.solve(-F.T @ F @ x, F.T @ F, lower=0, presolve=presolve)
    np.testing.assert_allclose(result.x, x, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    "p",
    [
        problem([-1, -1], A=[[1, -1], [-1, 1]], row_lower=1, lower=0),
        problem([-1, 0, 0], A=[[0, 1, 1]], row_upper=-1, lower=0),
        problem([-1, 0, 0], np.diag([0, 1, 1]), [[0, 1, 1], [0, -2, 1], [0, 1, -2]], row_upper=[1, -1, -1]),
        problem([-1e6, 0, 0], A=[[0, 1, 1], [0, -2, 1], [0, 1, -2]], row_upper=[2 - 1e-4, -1, -1]),
    ],
    ids=["classic", "unused variable", "QP", "steep ray and slight infeasibility"],
)
def test_an_infeasible_problem_with_a_ray_is_infeasible(p, presolve):
    check(p, ndreg.solve(**p, presolve=presolve), "infeasible")


def chain(n, factor):
    """Rows x[k + 1] - factor * x[k]."""
    return np.eye(n - 1, n, 1) - factor * np.eye(n - 1, n)


def klee_minty(n):
    i, j = np.indices((n, n))
    A = np.where(i > j, 2.0 ** (i - j + 1), i == j)
    return problem(-(2.0 ** np.arange(n)[::-1]), A=A, row_upper=5.0 ** np.arange(1, n + 1), lower=0)


FAR_AWAY = {
    "a chain forced up": (problem(np.eye(11)[-1], A=chain(11, 10), row_lower=0, lower=np.eye(11)[0]), 1e10),
    "a chain held down": (problem(-np.eye(11)[-1], None, chain(11, 10), None, 0, 0, [1] + [INF] * 10), -1e10),
    "a wedge that opens late": (problem([1, 0], A=[[1, -1], [-1, 1 + 2**-20]], row_lower=[1, 0]), 2**20 + 1),
    "a wedge that closes late": (problem([0, -1], A=[[1, -1], [-1, 1 + 2**-20]], row_upper=[0, 1]), -(2**20)),
    "a tiny coefficient": (problem([1, 0], None, [[1e-12, 1]], 2, None, 0, [INF, 1]), 1e12),
    "a huge side": (problem([1, 2], A=[[1, 1], [1, -1]], row_lower=[1e15, 0], lower=0), 1e15),
    "faint curvature": (problem([-1, -1], 1e-12 * np.eye(2), [[1, -1]], 0, None, 0), -1e12),
    "Klee and Minty's cube": (klee_minty(15), -(5.0**15)),
}


@pytest.mark.parametrize(("p", "value"), FAR_AWAY.values(), ids=FAR_AWAY)
def test_a_huge_solution_is_found_and_not_taken_for_divergence(p, value, presolve):
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(value, rel=1e-6)


def test_optimal_is_not_claimed_far_from_the_optimum_in_extreme_units(presolve):
    """Columns with tiny costs and huge values can each look settled while the objective is far off."""
    p, x = planted_optimum(158, 0, 10, rank=4, density=0.417)
    scaled, cost = in_other_units(p, 158, decades=8)
    result = ndreg.solve(**scaled, presolve=presolve)
    assert result.status not in ("infeasible", "unbounded")
    assert result.status != "optimal" or result.objective == pytest.approx(cost * objective(p, x), abs=1e-6)


@pytest.mark.parametrize("huge", [1e6, 1e13, 1e18])
def test_a_ray_that_huge_bounds_stop_ends_at_an_optimum(huge, presolve):
    for seed in range(10):
        p = planted_ray(seed, 3, 5)
        p |= {name: np.clip(p[name], -huge, huge) for name in ("lower", "upper")}
        check(p, ndreg.solve(**p, presolve=presolve))


@pytest.mark.parametrize("margin", [1e-2, 1e-4, 1e6])
@pytest.mark.parametrize("rank", [0, 4])
def test_slight_and_gross_infeasibility_are_both_proved(rank, margin, presolve):
    for seed in range(5):
        p = planted_certificate(seed, rank=rank, margin=margin)
        check(p, ndreg.solve(**p, presolve=presolve), "infeasible")


@pytest.mark.parametrize("rank", [0, 4])
def test_a_problem_on_the_very_edge_of_feasibility_is_solved(rank, presolve):
    for seed in range(5):
        p, x = planted_optimum(seed, rank=rank)
        # Only the solutions satisfy this row.
        gradient = p["c"] + p["Q"] @ x
        edge = p | {
            "A": np.vstack([p["A"], gradient]),
            "row_lower": np.r_[p["row_lower"], -INF],
            "row_upper": np.r_[p["row_upper"], gradient @ x],
        }
        result = ndreg.solve(**edge, presolve=presolve)
        check(edge, result)
        assert result.objective == pytest.approx(objective(p, x), rel=1e-6)


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_loose_tol_does_not_loosen_a_proof(status):
    p = OF_EACH_STATUS[status]
    check(p, ndreg.solve(**p, tol=1e-3), status)


def test_the_result_accounts_for_its_iterations_and_its_time():
    result = ndreg.solve(**standard_form(0))
    assert len(result.history) == result.iterations > 0
    assert result.history[-1].mu < 1e-4 * result.history[0].mu
    assert result.history[-1].objective == pytest.approx(result.objective, rel=1e-5)
    for step in result.history:
        assert 0 < step.primal_step <= 1 and 0 < step.dual_step <= 1
        assert 0 < step.factor_nnz <= step.factor_flops
    phases = [seconds for phase, seconds in result.times.items() if phase != "total"]
    assert min(phases) >= 0 and sum(phases) == pytest.approx(result.times["total"])


def test_the_history_has_the_users_objective_after_presolve_has_fixed_a_variable():
    p = standard_form(0)
    p["lower"][0] = p["upper"][0] = 1
    result = ndreg.solve(**p)
    assert result.history[-1].objective == pytest.approx(result.objective, rel=1e-5)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
@pytest.mark.parametrize("status", OF_EACH_STATUS)
def test_a_result_survives_pickle_and_deepcopy(status, duplicate):
    result = ndreg.solve(**OF_EACH_STATUS[status])
    twin = duplicate(result)
    check_identical(twin, result)
    assert twin.status is ndreg.Status(status)
    assert (twin.history, twin.times) == (result.history, result.times)


@pytest.mark.parametrize("status", OF_EACH_STATUS)
def test_a_result_describes_itself_in_one_line(status):
    text = repr(ndreg.solve(**OF_EACH_STATUS[status]))
    assert text.startswith(f"Result({status}, ") and "\n" not in text and "nan" not in text
