"""Each rule fires, and a solution, a certificate and a ray of what it leaves are carried back."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    INF,
    SIDES,
    check,
    check_certificate,
    check_ray,
    check_solution,
    highs_status,
    problem,
    small_integers,
)

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.forms._problem import Point
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.presolve import Presolved


def presolved(p, thorough=True):
    return Presolved(read_problem(**p, copy=True), thorough)


def removed(p, thorough=True):
    """The rows and the columns that presolve takes away."""
    left = presolved(p, thorough)
    m, n = p["A"].shape
    return sorted(set(range(m)) - set(left.rows)), sorted(set(range(n)) - set(left.columns))


def round_trip(p):
    """Solve what presolve leaves, check the undone evidence against the original, and give the status."""
    step = presolved(p)
    if step.conflict is not None:
        check_certificate(p, *step.conflict.arrays()[1:])
        return "infeasible"
    left = step.problem
    sides = (np.asarray(getattr(left, name)) for name in SIDES)
    result = ndreg.solve(
        np.asarray(left.c), left.Q.to_scipy(), left.A.to_scipy(), *sides, presolve=False, tol=1e-10
    )
    point = Point(*(np.nan_to_num(part) for part in (result.x, result.y, result.z)))
    if result.status == "infeasible":
        _, y, z = step.undo(point, cost=0).arrays()
        check_but_for_noise(check_certificate, p, y, z)
    elif result.status == "unbounded":
        check_but_for_noise(check_ray, p, step.undo(point, side=0).arrays()[0])
    else:
        check_solution(p, *step.undo(point).arrays())
    return result.status


def check_but_for_noise(check_proof, p, *vectors):
    """Where the original's proof has zeros, undoing leaves the error of the reduced problem's.

    As in the solver, some cut-off must remove it. The cut disturbs the last digits of the other entries.
    """
    for level in (1e-12, 1e-9, 1e-7):
        with suppress(AssertionError):
            return check_proof(p, *(v * (abs(v) > level) for v in vectors), tol=1e-5)
    return check_proof(p, *vectors)


# No rule applies to these three rows on x0, x1, x2 >= 0. With each goes the status that it has.
CORE = np.array([[3.0, 1, -1], [-1, 3, 1], [1, -1, 3]])
CORES = {
    "optimal": {"c": [5, 6, 7], "A": CORE, "row_lower": [9, 9, 9]},
    "infeasible": {"c": [5, 6, 7], "A": CORE - 2 * np.eye(3) - 2 * (CORE < 0), "row_lower": [30, 30, 30]},
    "unbounded": {"c": [-5, -6, -7], "A": CORE, "row_lower": [9, 9, 9]},
}


def extended(status, columns=(), rows=(), Q=None):
    """A core with more columns (cost, entries, lower, upper) and more rows (lower, entries, upper)."""
    core, n = CORES[status], 3 + len(columns)
    top = np.column_stack([core["A"], *(column[1] for column in columns)])
    return problem(
        c=[*core["c"], *(column[0] for column in columns)],
        Q=None if Q is None else np.pad(Q, (3, 0)),
        A=np.vstack([top, *(np.pad(row[1], (0, n - len(row[1]))) for row in rows)]),
        row_lower=[*core["row_lower"], *(row[0] for row in rows)],
        row_upper=[INF, INF, INF, *(row[2] for row in rows)],
        lower=[0, 0, 0, *(column[2] for column in columns)],
        upper=[INF, INF, INF, *(column[3] for column in columns)],
    )


MIXED, NOWHERE = [1, -1, 2], [0, 0, 0]
# A column that gives a row two entries of each sign, so that it bounds no variable.
SPARE = (1, NOWHERE, 0, INF)
# What to add to a core, and the rows and columns that must then go.
RULES = {
    "empty row": ({"rows": [(-1, [0], 0)]}, [3], []),
    "free row": ({"rows": [(-INF, [1, 2, -3], INF)]}, [3], []),
    "redundant row": ({"rows": [(-1, [1, 2, 3], INF)]}, [3], []),
    "singleton row": ({"rows": [(40, [2], INF)]}, [3], []),
    "singleton row, negative": ({"rows": [(-INF, [0, -2], -40)]}, [3], []),
    "singleton rows on one variable": (
        {"rows": [(9, [1], INF), (40, [2], INF), (-INF, [-1], -15)]},
        [3, 4, 5],
        [],
    ),
    "singleton equation": ({"columns": [(1, MIXED, 0, 5)], "rows": [(4, [0, 0, 0, 2], 4)]}, [3], [3]),
    "forcing row, at its least": (
        {"columns": [(-9, MIXED, 1, 5), (9, [-2, 1, -1], -1, 2)], "rows": [(-INF, [0, 0, 0, 2, -3], -4)]},
        [3],
        [3, 4],
    ),
    "forcing row, at its greatest": (
        {"columns": [(90, MIXED, 1, 2), (-9, [-2, 1, -1], -1, 2)], "rows": [(7, [0, 0, 0, 2, -3], INF)]},
        [3],
        [3, 4],
    ),
    "parallel row, slack": ({"rows": [(-60, [2, -1, 4], INF), (-999, [4, -2, 8], INF)]}, [4], []),
    "parallel row, binding": ({"rows": [(1, [2, -1, 4], INF), (400, [4, -2, 8], INF)]}, [4], []),
    "parallel row, negative": ({"rows": [(1, [2, -1, 4], INF), (-INF, [-4, 2, -8], -400)]}, [4], []),
    "two-sided row as two": (
        {"rows": [(-INF, [2, -1, 1, -1], 5), (-INF, [-2, 1, -1, 1], -3)], "columns": [SPARE]},
        [4],
        [],
    ),
    "equation as two rows": (
        {"rows": [(-INF, [2, -1, 1, -1], 3), (-INF, [-2, 1, -1, 1], -3)], "columns": [SPARE]},
        [4],
        [],
    ),
    "fixed column": ({"columns": [(4, MIXED, 2, 2)]}, [], [3]),
    "fixed column in Q": (
        {"columns": [(4, MIXED, 2, 2), (1, [-1, 2, 1], -3, 3)], "Q": [[2, 1], [1, 3]]},
        [],
        [3],
    ),
    "empty columns": (
        {"columns": [(2, NOWHERE, -1, 4), (-2, NOWHERE, -1, 4), (0, NOWHERE, 1, INF)]},
        [],
        [3, 4, 5],
    ),
    "empty quadratic columns": (
        {"columns": [(-4, NOWHERE, 0, 9), (-4, NOWHERE, 0, 1)], "Q": 2 * np.eye(2)},
        [],
        [3, 4],
    ),
    "dominated column, down": ({"columns": [(1, [-1, -2, 0], -2, INF)]}, [], [3]),
    "dominated column, up": ({"columns": [(-1, [1, 2, 0], -INF, 2)]}, [], [3]),
    "free singleton in an equation": (
        {"columns": [(1, NOWHERE, -INF, INF)], "rows": [(3, [1, -2, 2, 2], 3)]},
        [3],
        [3],
    ),
    "free singleton in a range": (
        {"columns": [(-1, NOWHERE, -INF, INF)], "rows": [(1, [1, -2, 2, 2], 3)]},
        [3],
        [3],
    ),
    "implied free singleton": (
        {"columns": [(1, NOWHERE, 0, INF)], "rows": [(3, [-1, -2, -1, 2], 3)]},
        [3],
        [3],
    ),
    "doubleton": ({"columns": [(1, [0.1, 0, 0], -INF, INF)], "rows": [(3, [1, 0, 0, -2], 3)]}, [3], [3]),
    "doubleton, inherited bound": (
        {"columns": [(1, [0.1, 0, 0], 20, INF)], "rows": [(3, [1, 0, 0, -2], 3)]},
        [3],
        [3],
    ),
    "doubleton, a square": (
        {
            "columns": [(1, MIXED, -3, 3), (-4, NOWHERE, -INF, INF)],
            "rows": [(0, [0, 0, 0, 1, -2], 0)],
            "Q": np.diag([0, 3]),
        },
        [3],
        [4],
    ),
    "doubleton, a square onto a coupled column": (
        {
            "columns": [(4, MIXED, -3, 3), (1, [-1, 2, 1], -3, 3), (-2, NOWHERE, 1, 4)],
            "rows": [(0, [0, 0, 0, 0, 3, -2], 0)],
            "Q": [[2, 1, 0], [1, 3, 0], [0, 0, 5]],
        },
        [3],
        [5],
    ),
    "free column in two rows": (
        {"columns": [(1, [0.1, 0, 0], -INF, INF)], "rows": [(3, [1, -2, 2, 2], 3)]},
        [0],
        [3],
    ),
    "column that another row keeps within its bound": (
        {
            "columns": [(1, NOWHERE, 0, INF)],
            "rows": [(30, [1, -2, 2, 2], 30), (1, [-0.1, -0.2, -0.1, 1], INF)],
        },
        [3],
        [3],
    ),
    "free column in inequalities": (
        {"columns": [(0.1, [0.1, 0, 0], -INF, INF)], "rows": [(-9, [1, 0, 0, -2], 3)]},
        [3],
        [3],
    ),
    "costless slack of a range": (
        {"columns": [(0, NOWHERE, 1, 2)], "rows": [(3, [2, -2, -2, 2], 4)]},
        [],
        [3],
    ),
    "costless slack of an equation": (
        {"columns": [SPARE, (0, NOWHERE, 1, 2)], "rows": [(3, [2, -1, 1, -1, -2], 3)]},
        [],
        [4],
    ),
    "costless column that satisfies its rows": (
        {"columns": [(0, NOWHERE, 0, INF)], "rows": [(50, [1, -2, 2, 2], INF), (-INF, [1, 2, -3, -1], -9)]},
        [3, 4],
        [3],
    ),
    "row that another implies": (
        {
            "columns": [(-1, MIXED, 0, INF), (-1, [-1, 2, 1], 0, INF)],
            "rows": [(-INF, [0, 0, 0, 1, 2], 6), (-INF, [-1, 0, 0, 1, 1], 9)],
        },
        [4],
        [],
    ),
    "parallel columns, one cost": (
        {"columns": [(2, MIXED, 0, 1), (-4, [-2, 2, -4], -1, 2)]},
        [],
        [4],
    ),
    "parallel columns, the later dearer": (
        {"columns": [(1, [1, -1, 0], 0, INF), (3, [2, -2, 0], 1, 2)]},
        [],
        [4],
    ),
    "absolute value": (
        {
            "columns": [(0.5, NOWHERE, -INF, INF)],
            "rows": [(5, [2, -1, 1, 1], INF), (-INF, [2, -1, 1, -1], 5)],
        },
        [4],
        [3],
    ),
    "absolute value, lopsided and negated": (
        {
            "columns": [(-0.5, NOWHERE, -INF, 9)],
            "rows": [(-INF, [2, -1, 1, 1], 5), (-INF, [-6, 3, -3, 2], -12)],
        },
        [4],
        [3],
    ),
    "absolute value in a constraint": (
        {
            "columns": [(0, [-0.1, 0, 0], 0, INF)],
            "rows": [(5, [2, -1, 1, 1], INF), (-INF, [2, -1, 1, -1], 5)],
        },
        [4],
        [3],
    ),
    "doubleton, a shifted square onto a heavier one": (
        {
            "columns": [(1, MIXED, -3, 3), (-4, NOWHERE, -INF, INF)],
            "rows": [(5, [0, 0, 0, 1, -2], 5)],
            "Q": np.diag([1, 3]),
        },
        [3],
        [4],
    ),
}
CONTRADICTIONS = {
    "empty row": {"rows": [(1, [0], 2)]},
    "row beyond its activity": {"rows": [(-INF, [1, 2, 3], -1)]},
    "singleton rows": {"rows": [(4, [2], INF), (-1, [-1], INF)]},
    "parallel rows": {"rows": [(2, [2, -1, 4], INF), (-3, [-4, 2, -8], INF)]},
    "after a fixed column": {"columns": [(1, MIXED, 2, 2)], "rows": [(-INF, [1, 1, 0, 1], 1)]},
    "after a forcing row": {"rows": [(-INF, [1, 1, 0], 0), (1, [1, -2, 0], INF)]},
    "after a doubleton": {
        "columns": [(1, NOWHERE, -INF, INF)],
        "rows": [(0, [1, 0, 0, -1], 0), (-INF, [0, 1, 0, 1], -1)],
    },
}


@pytest.mark.parametrize("status", CORES)
def test_no_rule_applies_to_a_core_alone(status):
    assert removed(extended(status)) == ([], [])
    assert round_trip(extended(status)) == status


@pytest.mark.parametrize("status", CORES)
@pytest.mark.parametrize(("parts", "rows", "columns"), RULES.values(), ids=RULES)
def test_a_rule_fires_and_is_undone(parts, rows, columns, status):
    p = extended(status, **parts)
    assert removed(p) == (rows, columns)
    assert presolved(p).conflict is None
    assert round_trip(p) == status


@pytest.mark.parametrize("parts", CONTRADICTIONS.values(), ids=CONTRADICTIONS)
def test_a_contradiction_yields_a_certificate_with_no_iteration(parts):
    p = extended("optimal", **parts)
    assert presolved(p).conflict is not None and round_trip(p) == "infeasible"
    result = ndreg.solve(**p)
    check(p, result, "infeasible")
    assert result.iterations == 0


@pytest.mark.parametrize(
    "rule", [rule for rule in RULES if rule.startswith(("forcing", "parallel", "dom", "doub"))]
)
def test_with_presolve_off_the_optional_rules_do_not_fire(rule):
    assert removed(extended("optimal", **RULES[rule][0]), thorough=False) == ([], [])


@pytest.mark.parametrize(
    "parts",
    [
        {"rows": [(1, [2, -1, 4], INF), (9, [2, -1, 4 + 1e-9], INF)]},
        {"columns": [(1, MIXED, 2, 2 + 1e-9)]},
        {"columns": [(-9, MIXED, 0, 5), (-9, [-2, 1, -1], 0, 2)], "rows": [(-INF, [0, 0, 0, 2, 3], 1e-9)]},
        {"columns": [(1, [-1, -2, 1e-9], -2, INF)]},
    ],
    ids=["parallel", "fixed", "forcing", "dominated"],
)
def test_a_rule_does_not_fire_on_a_near_miss(parts):
    assert removed(extended("optimal", **parts)) == ([], [])


def test_a_problem_that_presolve_settles_takes_no_iteration():
    p = problem([1, 2, -1], A=[[1, 0, 0], [1, 1, 0], [0, 1, -2]], row_lower=[1, 3, 0], row_upper=[1, 3, 0])
    result = ndreg.solve(**p)
    check(p, result)
    assert result.iterations == 0 and result.x.tolist() == [1, 2, 1]


def modelled(seed, m, n, quadratic):
    """`small_integers` with some multiples of its columns, and some absolute values."""
    p, rng = small_integers(seed, m, n, quadratic), np.random.default_rng([seed, 2])

    def add_column(cost, entries, lower, upper):
        p["A"], p["Q"] = np.column_stack([p["A"], entries]), np.pad(p["Q"], (0, 1))
        for name, value in {"c": cost, "lower": lower, "upper": upper}.items():
            p[name] = np.r_[p[name], value]

    for j, ratio in zip(rng.integers(n, size=rng.integers(3)), rng.choice([-2, -1, 1, 3], 2), strict=False):
        bounds = rng.choice([-INF, -1, 0]), rng.choice([0, 2, INF])
        add_column(ratio * p["c"][j] + rng.integers(-1, 2), ratio * p["A"][:, j], *bounds)
    for _ in range(rng.integers(3)):
        r = rng.integers(-2, 3, len(p["c"])) * (rng.random(len(p["c"])) < 0.4)
        elsewhere = rng.integers(-1, 2, len(p["A"])) * (rng.random(len(p["A"])) < 0.15)
        p["A"] = np.vstack([p["A"], r, rng.integers(1, 3) * r])
        p["row_lower"] = np.r_[p["row_lower"], rng.integers(-2, 3), -INF]
        p["row_upper"] = np.r_[p["row_upper"], INF, rng.integers(-2, 3)]
        add_column(rng.integers(3), np.r_[elsewhere, 1, -1], rng.choice([-INF, 0]), INF)
    return p


@pytest.mark.parametrize("generate", [small_integers, modelled])
@given(st.integers(0, 2**32 - 1), st.integers(1, 10), st.integers(1, 10), st.booleans())
def test_chains_of_rules_keep_the_status_and_the_objective(generate, seed, m, n, quadratic):
    p = generate(seed, m, n, quadratic)
    status = highs_status(p)
    assert round_trip(p) == status
    on, off = ndreg.solve(**p), ndreg.solve(**p, presolve=False)
    check(p, on, status)
    check(p, off, status)
    assert on.objective == pytest.approx(off.objective, rel=1e-6, abs=1e-6)
