import cvxpy as cp
import numpy as np
import pytest
from adapter.test_explain import feasibility
from numpy.testing import assert_allclose

import cvxpy_ndreg as ndreg

units = pytest.mark.parametrize("unit", [1e-6, 1, 1e6])


def emissions(unit=1):
    g = cp.Variable(2, name="g", bounds=[0, 80 * unit])
    demand, cap = cp.sum(g) == 100 * unit, np.array([1.0, 0.4]) @ g <= 30 * unit
    return cp.Problem(cp.Minimize(7 + np.array([1, 3]) @ g), [demand, cap]), g, demand, cap


def shortage():
    """Three plants of 100 serve a demand for each of four hours and two days."""
    G = cp.Variable((4, 2), name="G", bounds=[0, 300])
    demand = np.array([[200, 350], [320, 100], [100, 100], [300, 301.0]])
    served = demand == G
    return cp.Problem(cp.Maximize(-cp.sum(G)), [served]), G, served, np.maximum(demand - 300, 0)


@units
def test_one_call_gives_the_lowest_cap_that_can_be_met(unit):
    problem, g, _, cap = emissions(unit)
    relaxed = ndreg.relax(problem, [cap])
    assert relaxed.status == "optimal" and list(relaxed.amounts) == [cap]
    assert relaxed.amounts[cap] == pytest.approx(22 * unit, rel=1e-6, abs=0)
    assert relaxed.value == pytest.approx(7 + 260 * unit, rel=1e-6)
    assert_allclose(relaxed.values[g], [20 * unit, 80 * unit], rtol=1e-6)


@units
@pytest.mark.parametrize("power", [1, 2], ids=["deviation", "variance"])
def test_one_call_gives_the_lowest_risk_and_its_portfolio(unit, power):
    w, deviation, mean = cp.Variable(4), np.array([1, 2, 3, 4.0]), np.array([0.1, 0.2, 0.5, 0.3])
    risk = (cp.norm if power == 1 else cp.sum_squares)(cp.multiply(deviation, w)) <= 0.1 * unit**power
    relaxed = ndreg.relax(cp.Problem(cp.Maximize(mean @ w), [cp.sum(w) == unit, risk]), risk)
    safest = deviation**-2 / np.sum(deviation**-2)
    assert relaxed.total / unit**power == pytest.approx(np.linalg.norm(deviation * safest) ** power - 0.1)
    assert relaxed.value / unit == pytest.approx(mean @ safest)


def test_every_hour_that_is_short_is_found_and_no_other():
    problem, G, served, short = shortage()
    relaxed = ndreg.relax(problem)
    assert_allclose(relaxed.amounts[served], short, rtol=1e-6)
    assert relaxed.value == pytest.approx(-1700) and relaxed.values[G].sum() == pytest.approx(1700)
    assert "by 71  20 at [1, 0], 50 at [0, 1], 1 at [3, 1]" in str(relaxed)
    assert "<code>by 71</code>" in relaxed._repr_html_()


def test_among_equal_totals_the_objective_decides():
    g = cp.Variable(3, nonneg=True)
    demand, caps = cp.sum(g) == 350, g <= 100
    relaxed = ndreg.relax(cp.Problem(cp.Minimize(np.array([2, 1, 3]) @ g), [demand, caps]), [caps])
    assert_allclose(relaxed.amounts[caps], [0, 50, 0], rtol=1e-6)


def test_weights_choose_what_gives():
    g = cp.Variable(3, nonneg=True)
    demand, caps = cp.sum(g) == 350, g <= 100
    problem = cp.Problem(cp.Minimize(cp.sum(g)), [demand, caps])
    for weights in ([9, [np.inf, 3, 2]], {demand: np.inf, caps: np.array([4, 3, 2])}):
        relaxed = ndreg.relax(problem, weights=weights)
        assert_allclose(relaxed.amounts[caps], [0, 0, 50], rtol=1e-6)
        assert relaxed.amounts[demand] == 0 and relaxed.total == pytest.approx(100)
    assert ndreg.relax(problem, None, {caps: 2}).amounts[demand] == pytest.approx(50)


def test_it_says_so_if_the_others_conflict_by_themselves():
    problem, g, _, cap = emissions()
    relaxed = ndreg.relax(cp.Problem(problem.objective, [*problem.constraints, g <= 40]), [cap])
    assert (relaxed.status, relaxed.amounts, relaxed.values) == ("infeasible", {}, None)
    assert relaxed.value == relaxed.total == np.inf and "conflict by themselves" in str(relaxed)


def test_a_feasible_problem_gives_nothing():
    problem, _, demand, _ = emissions()
    relaxed = ndreg.relax(cp.Problem(problem.objective, [demand]))
    assert relaxed.amounts == {demand: 0} and relaxed.value == pytest.approx(147)
    assert "feasible as it is" in str(relaxed)


def test_the_relaxed_problem_may_be_unbounded():
    x = cp.Variable(2)
    relaxed = ndreg.relax(cp.Problem(cp.Maximize(x[1]), [x[0] >= 3, x[0] <= 1]))
    assert (relaxed.status, relaxed.value) == ("unbounded", np.inf) and relaxed.total == pytest.approx(2)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iter": 1}], ids=str)
def test_a_limit_claims_nothing(limit):
    x, rng = cp.Variable(5), np.random.default_rng(0)
    relaxed = ndreg.relax(feasibility([rng.normal(size=(30, 5)) @ x <= -1]), **limit)
    assert relaxed.amounts == {} and np.isnan(relaxed.value) and "Inconclusive" in str(relaxed)


def test_the_problem_is_left_as_it_was(capsys):
    problem, g, _, cap = emissions()
    ndreg.relax(problem)
    assert problem.status is g.value is cap.dual_value is None and len(problem.constraints) == 2
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("attributes", [{}, {"symmetric": True}, {"diag": True}], ids=str)
def test_values_have_their_variables_shapes(attributes):
    X, t = cp.Variable((3, 3), **attributes), cp.Variable(nonneg=True)
    aim = np.arange(9.0).reshape(3, 3)
    values = ndreg.relax(cp.Problem(cp.Minimize(cp.sum_squares(X - aim)), [t <= -1])).values
    nearest = (aim + aim.T) / 2 if "symmetric" in attributes else np.diag(np.diag(aim)) if attributes else aim
    assert_allclose(values[X], nearest, atol=1e-6)
    assert values[t].shape == ()


@pytest.mark.parametrize("cone", [cp.ExpCone, lambda *args: cp.PowCone3D(*args, 0.3)], ids=["exp", "power"])
def test_of_an_array_of_cones_only_those_that_must_give(cone):
    heights = np.full((2, 3), 9.0)
    heights[0, 2] = -1
    Y = cp.Variable((2, 3), bounds=[1, 2])
    cones = cone(Y, Y, heights) if cone is cp.ExpCone else cone(heights, Y, Y)
    assert np.argwhere(ndreg.relax(feasibility([cones])).amounts[cones]).tolist() == [[0, 2]]
    assert ndreg.explain(feasibility([cones])).entries == {cones: [(0, 2)]}


def test_a_constraint_that_is_listed_twice_gives_once():
    x = cp.Variable(2, bounds=[0, 1])
    high = x >= np.array([3, 0])
    assert ndreg.relax(feasibility([high, high])).total == pytest.approx(2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda demand, cap: ([cp.Variable() >= 1],), "not one of the problem's constraints"),
        (lambda demand, cap: ([cap], [1, 2]), "weights has 2 entries, for 1 constraint"),
        (lambda demand, cap: ([cap], {demand: 2}), "not among those that may give"),
        (lambda demand, cap: ([cap], [[1, 2]]), r"constraints\[1\] must be a number, or an array"),
        (lambda demand, cap: ([cap], ["heavy"]), "must be a number"),
        (lambda demand, cap: (None, [1, 0]), "must be positive"),
        (lambda demand, cap: (None, np.nan), "must be positive"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    problem, _, demand, cap = emissions()
    with pytest.raises(ValueError, match=message):
        ndreg.relax(problem, *arguments(demand, cap))


def test_what_is_nearly_a_problem_gets_advice():
    with pytest.raises(TypeError, match="relax needs a whole problem"):
        ndreg.relax([cp.Variable() >= 1])
