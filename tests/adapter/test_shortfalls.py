import cvxpy as cp
import numpy as np
import pytest
from adapter.test_explain import feasibility, needs_labels

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.adapter.wording import text

x, X, p = cp.Variable(3, name="x"), cp.Variable((3, 3), name="X"), cp.Parameter(name="p")
WRITTEN = [
    "sum(x) == p",
    "x >= 2",
    "x[0] - 2 * x[1] <= -1.5",
    "x[0] - (x[1] - p) <= 1",
    "-(x + 1) / 2 <= x",
    "2 * (x + 1) <= [1, 2, 3]",
    "x[1:] - x[:-1] >= 0",
    "sum(X.T, axis=0) <= X[-1, ::-1]",
    "x[[0, 2]] == 1",
    "norm(x) + norm(x, 3) + norm1(x) <= sqrt(x[0])",
    "sum_squares(x) + square(x[0]) <= 4",
    "sum_largest(hstack([x, p]), 2) <= geo_mean(x)",
    "power(x, 3) <= 1",
]


@pytest.mark.parametrize("written", WRITTEN)
def test_a_constraint_is_printed_as_it_was_written(written):
    assert text(eval(written, vars(cp) | {"x": x, "X": X, "p": p})) == written


def test_a_deep_expression_is_cut_short():
    total = x
    for _ in range(40):
        total = 2 * (total + total)
    assert "..." in text(total)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_conflict_says_by_how_much(unit):
    g = cp.Variable(3, name="g", nonneg=True)
    demand = cp.sum(g) == cp.Parameter(name="demand", value=350 * unit)
    caps = 2 * g <= cp.Parameter(3, name="cap", value=[200 * unit] * 3)
    report = ndreg.explain(cp.Problem(cp.Minimize(cp.sum(g)), [demand, caps]))
    assert report.amounts == pytest.approx({demand: 50 * unit, caps: 100 * unit}, rel=1e-6, abs=0)
    if unit == 1:
        lines = [" ".join(line.split()) for line in str(report).splitlines()]
        assert "constraints[0] sum(g) == demand with demand = 350 short by 50" in lines
        assert "constraints[1] 2 * g <= cap at all 3 entries with cap = [200, 200, 200] short by 100" in lines


def test_of_a_long_parameter_only_the_entries_in_the_conflict_are_shown():
    g, demand = cp.Variable(24, bounds=[0, 23]), cp.Parameter(24, name="demand", value=np.arange(24) + 0.5)
    assert "with demand[23] = 23.5  short by 0.5" in str(ndreg.explain(feasibility([g >= demand])))


def test_no_amount_widens_a_domain():
    t = cp.Variable()
    root, negative = cp.sqrt(t) >= -5, t <= -1
    report = ndreg.explain(feasibility([root, negative]))
    assert report.amounts == pytest.approx({root: np.inf, negative: 1}) and "no amount" in str(report)


def test_a_loop_is_folded_and_the_large_demand_comes_first():
    stock, make = cp.Variable(61, name="stock"), cp.Variable(60, name="make")
    demand = np.random.default_rng(0).uniform(7, 9, 60)
    demand[-1] = 900
    constraints = [stock[0] == 0, stock[-1] >= 0]
    for t in range(60):
        constraints += [stock[t + 1] == stock[t] + make[t] - demand[t], make[t] <= 10]
    report = ndreg.explain(feasibility(constraints))
    lines = str(report).split("\n\n")[1].splitlines()[1:]
    assert len(report.constraints) == 122 and len(lines) == 5 and report.solves < 10
    assert "stock[60] == stock[59] + make[59] - 900" in lines[0] and "like it" not in lines[0]
    assert "make[0] <= 10" in lines[1] and "and 59 like it: constraints[5] ... constraints[121]" in lines[1]
    assert list(report.amounts.values()) == pytest.approx([demand.sum() - 600] * 122)


def test_a_constant_within_an_atom_counts_for_its_constraint():
    t = cp.Variable(name="t")
    lines = str(ndreg.explain(feasibility([t <= 5, cp.abs(t - 1000) <= 1]))).splitlines()
    assert "abs(t - 1000) <= 1" in lines[3] and "short by 994" in lines[3]


@needs_labels
def test_a_label_is_printed_once():
    assert str(ndreg.explain(feasibility([(x >= 2).set_label("floor"), x <= 1]))).count("floor") == 1
