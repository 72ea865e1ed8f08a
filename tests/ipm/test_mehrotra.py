import numpy as np
import pytest
from reference import plugged_in, watching
from support import check, problem, standard_form

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.ipm._mehrotra import Mehrotra


def test_the_multipliers_of_a_problem_with_no_interior_stay_moderate():
    """The last row forces ten variables to zero. Multipliers grow like μ over the primal residual."""
    p = standard_form(0)
    A, forcing = p["A"], np.r_[np.ones(10), np.zeros(50)]
    b = A @ (1 - forcing)
    p = problem(p["c"], None, np.vstack([A, A[0] + forcing]), np.r_[b, b[0]], np.r_[b, b[0]], 0)
    result = ndreg.solve(**p, presolve=False)
    check(p, result)
    assert abs(result.y).max() < 1e4


@pytest.mark.parametrize("seed", range(3))
def test_unequal_steps_at_most_double_a_qps_dual_residual_beyond_the_path(seed):
    def look(method, _):
        w = method.core.point
        before = max(w.dual_residual, 30 * w.mu / (1 + w.x_size))
        w.measure()
        return w.dual_residual / before

    with plugged_in(Mehrotra) as kind, watching(kind, "advance", look) as growth:
        ndreg.solve(**standard_form(seed, quadratic=True))
    assert growth and max(growth) <= 2


def test_the_record_counts_the_solves_and_the_passes_over_A():
    for step in ndreg.solve(**standard_form(0)).history:
        assert step.solves >= 2 and step.passes > step.solves


@pytest.mark.parametrize("bad_steps", [1, 2])
def test_the_best_iterate_outlives_the_steps_that_spoil_it(bad_steps):
    def spoil(method, _):
        if len(steps) >= 3:
            np.asarray(method.core.point.xy)[:] += 1e3

    p = standard_form(0)
    with plugged_in(Mehrotra) as kind, watching(kind, "advance", spoil) as steps:
        spoiled = ndreg.solve(**p, max_iter=3 + bad_steps)
    assert spoiled.iterations == 3 + bad_steps
    np.testing.assert_array_equal(spoiled.x, ndreg.solve(**p, max_iter=3).x)


def test_a_feasible_iterate_that_strays_along_a_flat_ray_is_taken_back_at_once():
    """The last two columns cancel. Pushing both out leaves the residuals as they are, and widens the gap."""

    def stray(method, _):
        w = method.core.point
        w.measure()
        if not pushed and w.mu < 1e-6:
            pair = np.flatnonzero(np.asarray(w.form.source[: w.form.n]) >= 60)
            np.asarray(w.xy)[pair] += 1e11
            np.asarray(w.s)[pair] += 1e11
            pushed.append(len(steps) + 1)

    p, pushed = standard_form(0), []
    A, b = np.c_[p["A"], p["A"][:, 0], -p["A"][:, 0]], p["row_lower"]
    p = problem(np.r_[p["c"], p["c"][0], -p["c"][0]], None, A, b, b, 0)
    with plugged_in(Mehrotra) as kind, watching(kind, "advance", stray) as steps:
        result = ndreg.solve(**p, presolve=False)
    check(p, result)
    assert [sum(step.phase == "main" for step in result.history)] == pushed and abs(result.x).max() < 1e4


@pytest.mark.parametrize("seed", range(10))
def test_a_distant_optimum_along_a_gentle_slope_is_still_found(seed):
    p = standard_form(seed)
    A, b = np.c_[p["A"], p["A"][:, 0], -p["A"][:, 0]], p["row_lower"]
    p = problem(np.r_[p["c"], p["c"][0], -p["c"][0] - 1e-7], None, A, b, b, 0, 1e10)
    result = ndreg.solve(**p, presolve=False)
    assert result.status == "optimal" and result.x[-1] > 9e9
