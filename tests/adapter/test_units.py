"""Models with cones, in the units that their users have."""

import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import compare_units
from adapter.families import FAMILIES

import cvxpy_ndreg as ndreg

DECADES = range(-6, 13)


def solved(problem, **options):
    try:
        problem.solve(solver="NDREG", **options)
    except cp.SolverError:
        return "solver_error"
    return problem.status


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_solved_at_every_decade(name):
    for decade in DECADES:
        problem, optimum = FAMILIES[name](10.0**decade, np.random.default_rng([0, decade + 6]))
        found = solved(problem), problem.value
        assert found == ("optimal", pytest.approx(optimum, rel=1e-6, abs=0)), f"at 1e{decade}"


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("decade", [-6, 4, 12])
def test_explain_finds_no_conflict_in_a_feasible_model(name, decade):
    problem, _ = FAMILIES[name](10.0**decade, np.random.default_rng(1))
    assert ndreg.explain(problem).status == "optimal"


@pytest.mark.parametrize("seed", range(90))
def test_a_random_model_has_the_same_answer_in_random_units(seed):
    assert compare_units(seed)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6, 1e9])
@pytest.mark.parametrize("atom", [cp.square, lambda x: x**4], ids=["square", "fourth power"])
def test_a_true_conflict_is_proved_in_any_unit(atom, scale):
    x = cp.Variable()
    assert (
        solved(cp.Problem(cp.Minimize(x), [atom(x) <= atom(cp.Constant(scale)), x >= 1.1 * scale]))
        == "infeasible"
    )


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_true_ray_through_a_square_is_found_in_any_unit(scale):
    x, t = cp.Variable(2)
    assert solved(cp.Problem(cp.Maximize(t - x), [cp.square(x - scale) <= t])) == "unbounded"


def test_a_large_budget_is_shared_accurately():
    x = cp.Variable(2)
    assert solved(cp.Problem(cp.Minimize([1, 4] @ cp.inv_pos(x)), [cp.sum(x) <= 1e10])) == "optimal"
    assert x.value == pytest.approx([1e10 / 3, 2e10 / 3], rel=1e-3)


@pytest.mark.parametrize("least", [0, -1], ids=["at a bound", "inside"])
@pytest.mark.parametrize("centre", [0, 5])
def test_an_optimum_of_zero_is_optimal(centre, least):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.abs(x - centre) ** 3)), [x >= centre + least])
    assert solved(problem) == "optimal" and 0 <= problem.value <= 1e-8


def test_units_that_the_data_hides_are_taken_from_a_point(capsys):
    problem, optimum = FAMILIES["misleading_limits"](1e10, np.random.default_rng(0))
    assert solved(problem, solver_verbose=True) == "optimal"
    assert problem.value == pytest.approx(optimum, rel=1e-6, abs=0)
    assert "in the units of the last point" in capsys.readouterr().out
    assert problem.solver_stats.extra_stats.history[-1].phase == "retilted"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # The status says that a limit was reached.
@pytest.mark.parametrize("atom", [cp.sqrt, cp.log])
def test_growth_without_a_ray_is_never_optimal(atom):
    x = cp.Variable(4)
    assert solved(cp.Problem(cp.Maximize(cp.sum(atom(x))), [x >= 10])) in (
        "unbounded",
        "solver_error",
        "user_limit",
    )
