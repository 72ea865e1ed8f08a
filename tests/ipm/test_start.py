"""A start point from the user."""

import conic
import numpy as np
import pytest
from support import check, planted_certificate, standard_form

import cvxpy_ndreg as ndreg


@pytest.mark.parametrize("with_y", [False, True], ids=["x0", "x0 and y0"])
@pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
def test_a_good_guess_saves_iterations(quadratic, with_y, presolve):
    p = standard_form(0, quadratic=quadratic)
    cold = ndreg.solve(**p, presolve=presolve)
    warm = ndreg.solve(**p, x0=cold.x * 1.001, y0=cold.y if with_y else None, presolve=presolve)
    check(p, warm)
    assert warm.iterations < cold.iterations


def test_a_good_guess_saves_iterations_with_cones():
    p, x = conic.planted_optimum(0, cones=[3] * 10 + [12], n=30)
    warm = ndreg.solve(**p, x0=x)
    conic.check(p, warm)
    assert warm.iterations < ndreg.solve(**p).iterations


@pytest.mark.parametrize("size", [0, 1, -1e3, 1e12, 1e300])
def test_a_bad_guess_costs_a_few_iterations_and_never_the_answer(size):
    for p, status in [(standard_form(1), "optimal"), (planted_certificate(1), "infeasible")]:
        x0 = size * np.random.default_rng(0).random(len(p["c"]))
        for y0 in (None, size):
            result = ndreg.solve(**p, x0=x0, y0=y0)
            check(p, result, status)
            assert result.iterations <= ndreg.solve(**p).iterations + 6


def test_a_solver_takes_a_guess_when_it_is_made_updated_or_solved():
    p = standard_form(0)
    cold = ndreg.solve(**p)
    made, updated, x0 = ndreg.Solver(**p, x0=cold.x), ndreg.Solver(**p), cold.x.copy()
    updated.update(x0=x0)
    for result in (made.solve(), updated.solve(), ndreg.Solver(**p).solve(warm_start=False, x0=x0)):
        assert result.status == "optimal" and result.iterations < cold.iterations
    np.testing.assert_array_equal(x0, cold.x)


@pytest.mark.parametrize(
    ("guess", "message"),
    [
        ({"x0": [1, 2]}, "x0 has 2 entries, but needs 60"),
        ({"x0": np.nan}, "x0 has nan"),
        ({"x0": 0, "y0": [1]}, "y0 has 1 entries, but needs 30"),
        ({"y0": 0}, "y0 is given without x0"),
    ],
)
def test_a_malformed_guess_is_refused(guess, message):
    with pytest.raises(ValueError, match=message):
        ndreg.solve(**standard_form(0), **guess)
