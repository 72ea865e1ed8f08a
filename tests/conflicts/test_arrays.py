import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.conflicts import diagnosis, oracle
from cvxpy_ndreg.solver import solve_problem

inf = np.inf


def is_feasible(data, rows, bounds=None):
    """HiGHS's opinion of the rows, within the listed bounds or else within all."""
    n = len(data["c"])
    sides = {"lower": data["lower"], "upper": data["upper"]}
    if bounds is not None:
        sides = {"lower": np.full(n, -inf), "upper": np.full(n, inf)}
        for bound in bounds:
            sides[bound.side][bound.variable] = data[bound.side][bound.variable]
    kept = (
        [LinearConstraint(data["A"][rows], data["row_lower"][rows], data["row_upper"][rows])] if rows else []
    )
    status = milp(np.zeros(n), constraints=kept, bounds=Bounds(sides["lower"], sides["upper"])).status
    assert status in (0, 2)
    return status == 0


def without_each(items):
    return (items[:k] + items[k + 1 :] for k in range(len(items)))


def feasible_model(rng, m, n, per_row=4):
    x = rng.normal(size=n)
    entries = np.repeat(np.arange(m), per_row), rng.integers(n, size=m * per_row)
    A = sp.csr_array((rng.normal(size=m * per_row), entries), shape=(m, n))
    return {
        "c": rng.normal(size=n),
        "A": A,
        "row_lower": A @ x - rng.choice([1, 2, inf], m),
        "row_upper": A @ x + rng.uniform(0.5, 2, m),
        "lower": x - rng.choice([0, 1, inf], n),
        "upper": x + rng.choice([1, inf], n),
    }


def with_rows(data, A, row_lower, row_upper):
    return data | {
        "A": sp.vstack([data["A"], sp.csr_array(A)], format="csr"),
        "row_lower": np.r_[data["row_lower"], row_lower],
        "row_upper": np.r_[data["row_upper"], row_upper],
    }


def cycle(size):
    """x[0] < x[1] < ... < x[0], in which every row is needed."""
    A = sp.csr_array(sp.eye_array(size, k=1) + sp.eye_array(size, k=1 - size) - sp.eye_array(size))
    return {"c": np.zeros(size), "A": A, "row_lower": 1}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_conflict_needs_each_of_its_rows_and_bounds(seed):
    rng = np.random.default_rng(seed)
    data = feasible_model(rng, 40, 15)
    while is_feasible(data, list(range(data["A"].shape[0]))):
        sides = 3 * rng.normal(size=3)
        data = with_rows(data, feasible_model(rng, 3, 15)["A"], sides, sides + rng.choice([0, inf], 3))
    report = ndreg.explain(**data)
    assert report.status == "infeasible" and report.irreducible and report.minimal
    assert not is_feasible(data, report.rows, report.bounds)
    assert all(is_feasible(data, rest) for rest in without_each(report.rows))
    assert all(is_feasible(data, report.rows, rest) for rest in without_each(report.bounds))


def test_arguments_may_be_positional_and_the_report_gives_indices():
    A = [[1, 0, -1], [0, 1, 1], [1, 0, 0]]
    report = ndreg.explain([1, 1, 1], None, A, [-inf, 5, 0], [3, inf, 1], None, [9, 2, 2], tol=1e-9)
    assert report.rows == report.constraints == [1]
    assert report.columns == report.variables == [1, 2]
    assert report.bounds == [(1, (), "upper", 2), (2, (), "upper", 2)]
    assert "row 1  x[1] + x[2] >= 5" in str(report)


@pytest.mark.parametrize("conflicts", [1, 30])
def test_a_small_conflict_among_many_rows_takes_few_solves(conflicts):
    rng = np.random.default_rng(0)
    data = feasible_model(rng, 10_000, 60)
    data |= {"row_lower": np.full(10_000, -inf)}
    for rows in np.arange(2 * conflicts).reshape(-1, 2):
        total = data["A"][[rows[0]]] + data["A"][[rows[1]]]
        data = with_rows(data, total, data["row_upper"][rows].sum() + 1, inf)
    report = ndreg.explain(**data)
    assert report.irreducible and len(report.rows) < 10 and report.solves < 20
    assert not is_feasible(data, report.rows)
    assert all(is_feasible(data, rest) for rest in without_each(report.rows))


def test_a_long_cycle_is_proved_irreducible_without_a_solve_for_each_row():
    report = ndreg.explain(**cycle(3000))
    assert report.rows == list(range(3000))
    assert report.irreducible and report.solves < 10


def test_many_bounds_are_proved_needed_without_a_solve_for_each():
    report = ndreg.explain(np.zeros(5000), A=np.ones((1, 5000)), row_upper=-1, lower=0, upper=1)
    assert [(bound.variable, bound.side) for bound in report.bounds] == [(j, "lower") for j in range(5000)]
    assert report.minimal and report.solves < 10


def test_a_row_that_a_bound_makes_redundant_is_left_out():
    report = ndreg.explain([0, 0], A=[[1, 0], [1, 1]], row_lower=[1, -inf], row_upper=[inf, -1], lower=0)
    assert report.rows == [1]


def test_rows_in_very_different_units_all_stay():
    report = ndreg.explain([0, 0], A=[[1e6, -1e6], [0, 1e-5], [-1, 0], [1, 1]], row_lower=[1e6, 1e-5, 0, -9])
    assert report.rows == [0, 1, 2]


@pytest.mark.parametrize(
    ("sides", "rows", "bounds"),
    [
        ({"row_lower": [0, 2], "row_upper": [1, 1]}, [1], []),
        ({"row_upper": [-inf, 1]}, [0], []),
        ({"lower": [0, 3], "upper": 2}, [], [(1, "lower"), (1, "upper")]),
        ({"lower": [inf, 0], "upper": 2}, [], [(0, "lower")]),
        ({"lower": 0, "upper": [1, -inf]}, [], [(1, "upper")]),
        ({"row_lower": 2, "row_upper": 1, "lower": [3, 0], "upper": 2}, [], [(0, "lower"), (0, "upper")]),
    ],
)
def test_sides_that_cross_are_a_conflict_on_their_own(sides, rows, bounds):
    report = ndreg.explain([1, 1], A=np.eye(2), **sides)
    assert report.status == "infeasible" and report.irreducible
    assert report.rows == rows
    assert [(bound.variable, bound.side) for bound in report.bounds] == bounds


def test_an_empty_row_can_be_the_conflict():
    report = ndreg.explain([1, 1], A=[[1, 1], [0, 0]], row_lower=1)
    assert report.rows == [1]
    assert "Each" not in str(report)


def test_a_ray_leaves_out_variables_that_are_merely_free_to_move():
    # x[0] gains and drags x[1] down. x[2] may grow for nothing, and x[3] is curved.
    A, Q = [[1, 1, 0, 0], [1, 0, 1, 1]], np.diag([0, 0, 0, 1])
    report = ndreg.explain([-1, 0, 0, -1], Q, A, [-inf, 0], [4, inf], lower=[0, -inf, 0, 0])
    assert report.status == "unbounded" and report.constraints == []
    assert report.columns == [0, 1]
    assert [move.rate for move in report.ray] == pytest.approx([1, -1])
    assert "x[1]  -> -inf" in str(report)


@pytest.mark.parametrize("seed", range(10))
def test_a_random_ray_improves_the_objective_and_meets_no_side(seed):
    data = feasible_model(np.random.default_rng(seed), 10, 60)
    report = ndreg.explain(**data)
    d = np.zeros(60)
    d[report.columns] = [move.rate for move in report.ray]
    assert data["c"] @ d < -1e-3
    for moves, lower, upper in (data["A"] @ d, "row_lower", "row_upper"), (d, "lower", "upper"):
        assert np.all(moves[data[lower] > -inf] > -1e-7) and np.all(moves[data[upper] < inf] < 1e-7)


def test_a_solvable_problem_has_nothing_to_explain():
    report = ndreg.explain([1, 1], A=[[1, 2]], row_lower=1, lower=0)
    assert report.status == "optimal"
    assert report.constraints == report.variables == []
    assert "feasible and bounded" in str(report)


@pytest.mark.parametrize(("limit", "status"), [("max_iter", "iteration_limit"), ("time_limit", "time_limit")])
def test_a_first_solve_that_hits_a_limit_is_inconclusive(limit, status):
    report = ndreg.explain(**feasible_model(np.random.default_rng(0), 40, 15), **{limit: 0})
    assert report.status == status and not report.irreducible
    assert str(report).startswith("Inconclusive")


def test_inconclusive_trials_leave_a_true_conflict_that_is_not_called_irreducible(monkeypatch):
    calls = []

    def solve_once(problem, settings, cache):
        calls.append(problem)
        return solve_problem(
            problem, replace(settings, max_iter=0, presolve=False) if calls[1:] else settings, cache
        )

    monkeypatch.setattr(oracle, "solve_problem", solve_once)
    report = ndreg.explain(**cycle(4), lower=5, upper=100)
    assert report.status == "infeasible" and report.rows == [0, 1, 2, 3]
    assert not report.irreducible and not report.minimal
    assert "may not be needed" in str(report)


def test_running_out_of_time_leaves_a_true_conflict_that_is_not_called_irreducible(monkeypatch):
    monkeypatch.setattr(oracle.Oracle, "is_out_of_time", lambda self: self.solves >= 2)
    report = ndreg.explain(**cycle(20), lower=0, upper=100)
    assert report.rows == list(range(20)) and report.solves == 2
    assert not report.irreducible


def test_bounds_that_were_too_dear_to_try_are_not_called_minimal(monkeypatch):
    monkeypatch.setattr(diagnosis, "DETAIL_BUDGET", 0)
    report = ndreg.explain([0, 0, 0], A=[[1, 1, 0], [-1, 0, 1]], row_upper=[1, -2], lower=0)
    assert report.irreducible and report.minimal  # The rank test needs no trials.
    monkeypatch.setattr("cvxpy_ndreg.conflicts.uniqueness.CLEAR_PIVOT", inf)
    report = ndreg.explain([0, 0, 0], A=[[1, 1, 0], [-1, 0, 1]], row_upper=[1, -2], lower=0)
    assert report.irreducible and not report.minimal
    assert "entries or bounds may not be" in str(report)


def test_the_arrays_are_unchanged_and_nothing_is_printed(capsys):
    A = sp.csc_array(([1.0, 0.0, 1.0], [0, 1, 0], [0, 2, 3]), shape=(2, 2))
    data = {"c": np.ones(2), "A": A, "row_upper": np.array([-1.0, 1e30]), "lower": np.zeros(2)}
    before = pickle.dumps(data)
    assert ndreg.explain(**data).rows == [0]
    assert pickle.dumps(data) == before
    assert capsys.readouterr() == ("", "")


def test_bad_input_gets_the_errors_of_solve():
    with pytest.raises(ValueError, match="A has 3 columns"):
        ndreg.explain([1, 1], A=np.ones((1, 3)))
    with pytest.raises(TypeError, match="unknown setting 'tole'"):
        ndreg.explain([1, 1], tole=1e-6)


def test_a_model_is_explained_by_name(tmp_path):
    path = tmp_path / "plan.lp"
    path.write_text("max\n a + b\nst\n spare: a - b <= 9\n wood: 2 a + b <= 4\n order: a >= 3\nend")
    report = ndreg.explain(ndreg.read(path))
    assert (report.constraints, report.rows) == (["wood", "order"], [1, 2])
    assert (report.variables, report.columns) == (["b"], [1])
    assert "wood   2 a + b <= 4" in str(report)
