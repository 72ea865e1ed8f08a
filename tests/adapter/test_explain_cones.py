import cvxpy as cp
import numpy as np
import pytest
from adapter.test_explain import assert_irreducible, feasibility, is_feasible

import cvxpy_ndreg as ndreg


def random_constraint(rng, x):
    u, side = rng.normal(size=(3, 6)) @ x + rng.normal(size=3), rng.uniform(0.5, 4)
    makers = [
        lambda: u <= side,
        lambda: cp.norm(u) <= side,
        lambda: cp.SOC(side + u[0], u[1:]),
        lambda: cp.square(u) <= side,
        lambda: cp.sqrt(u[0] + 2) >= 1 - side,
        lambda: cp.norm(cp.abs(u) + 0.1) <= side,
    ]
    return makers[rng.integers(len(makers))]()


@pytest.mark.parametrize("seed", range(12))
def test_a_random_conflict_with_cones_is_irreducible(seed):
    rng, x, constraints = np.random.default_rng(seed), cp.Variable(6, bounds=[-1, 2]), []
    while is_feasible(constraints):
        constraints += [random_constraint(rng, x) for _ in range(8)]
    report = ndreg.explain(cp.Problem(cp.Minimize(cp.norm(x)), constraints))
    assert report.irreducible and not report.domain
    assert_irreducible(report.constraints)


def test_a_limit_on_risk_is_named():
    w = cp.Variable(4, name="w")
    budget, caps, risk = cp.sum(w) == 1, w <= 0.9, cp.norm(w) <= 0.4
    report = ndreg.explain(cp.Problem(cp.Maximize(w[0]), [budget, caps, risk]))
    assert report.entries == {budget: [()], risk: [()]} and report.minimal
    assert "constraints[2]" in str(report)


@pytest.mark.parametrize("axis", [0, 1])
def test_an_entry_is_one_whole_cone(axis):
    X = cp.Variable((3, 3), name="X")
    balls, far = cp.SOC(np.ones(3), X, axis=axis), X[1, 2] >= 2
    report = ndreg.explain(feasibility([balls, far]))
    assert report.entries == {balls: [2 - axis], far: [()]}
    assert "SOC(" in str(report)


def test_a_constraint_may_take_part_through_its_domain():
    x = cp.Variable(2)
    root, negative = cp.sqrt(x) >= -5, x[1] <= -1
    assert ndreg.explain(feasibility([root, negative])).entries == {root: [1], negative: [()]}


def test_the_domain_of_the_objective_is_named_only_where_it_is_needed():
    x = cp.Variable(name="x")
    objective, negative, positive = cp.Maximize(cp.sqrt(x)), x <= -1, x >= -0.5
    report = ndreg.explain(cp.Problem(objective, [negative, x <= 5]))
    assert report.domain and report.constraints == [negative] and report.irreducible
    assert "1 constraint and the domain of the objective cannot hold together" in str(report)
    report = ndreg.explain(cp.Problem(objective, [negative, positive]))
    assert not report.domain and report.constraints == [negative, positive]
    report = ndreg.explain(cp.Problem(cp.Maximize(cp.sqrt(x) + cp.sqrt(-1 - x))))
    assert report.domain and not report.constraints


def test_a_ray_within_a_cone_leaves_out_bystanders():
    x, t, idle = cp.Variable(name="x"), cp.Variable(name="t"), cp.Variable(name="idle", nonneg=True)
    cone = cp.norm(cp.hstack([x, 1])) <= t
    report = ndreg.explain(cp.Problem(cp.Maximize(2 * x - t), [cone, idle >= 1]))
    assert {variable.name() for variable in report.variables} == {"x", "t"}


def test_arrays_name_a_cone_by_its_place():
    G, h = -np.array([[0, 0], [1, 0], [0, 0], [1, 0], [0, 1]]), [9, 0, 1, 0, 0]
    report = ndreg.explain([0, 0], A=[[1, -1], [1, 1]], row_lower=[-9, 2], G=G, h=h, cones=[2, 3])
    assert (report.rows, report.cones) == ([1], [1])
    assert "1 constraint and 1 cone" in str(report) and "rows 2 to 4" in str(report)


def test_a_file_names_its_quadratic_row(tmp_path):
    rows = " wide: [ x^2 ] <= 99\n far: x + y >= 3\n disc: [ x^2 + y^2 ] <= 4\n"
    (tmp_path / "a.lp").write_text(f"max\n x\nst\n{rows}end\n")
    assert ndreg.explain(ndreg.read(tmp_path / "a.lp")).constraints == ["far", "disc"]
