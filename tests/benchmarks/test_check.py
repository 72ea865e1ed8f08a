from dataclasses import replace

import numpy as np
import pytest

from benchmarks.check import Answer, Verdict, judge
from benchmarks.problem import Problem

# Minimize x0 + 2 x1 subject to x0 + x1 >= 1 and x >= 0.
LP = Problem.of({"c": [1, 2], "A": [[1, 1]], "row_lower": 1, "lower": 0})
# x0 + x1 >= 3 within the unit box.
INFEASIBLE = Problem.of({"c": [0, 0], "A": [[1, 1]], "row_lower": 3, "lower": 0, "upper": 1})


def verdict(problem, status="optimal", **vectors):
    answer = Answer(status, 1, **{name: np.array(v, dtype=float) for name, v in vectors.items()})
    return judge(problem, answer, 1e-6)[0]


def test_an_exact_solution_is_solved():
    assert verdict(LP, x=[1, 0], y=[1], z=[0, 1]) == Verdict.SOLVED


def test_curvature_counts_in_the_residual_and_in_the_gap():
    qp = Problem.of({"c": [0], "Q": [[2]], "lower": 1})
    assert verdict(qp, x=[1], y=[], z=[2]) == Verdict.SOLVED
    assert verdict(qp, x=[1], y=[], z=[1]) == Verdict.WRONG


@pytest.mark.parametrize(
    ("x", "y", "z"),
    [
        pytest.param([0, 0.5], [1], [0, 1], id="only a row is violated"),
        pytest.param([3, -1], [1], [0, 1], id="only a bound is violated"),
        pytest.param([1, 0], [1], [0, 0], id="only stationarity is violated"),
        pytest.param([0, 1], [1], [0, 1], id="only the gap is open"),
        pytest.param([0, 1], [2], [-1, 0], id="a multiplier has no side"),
        pytest.param([1, 0], [1], [np.nan, 1], id="not a number"),
    ],
)
def test_a_false_optimum_is_wrong(x, y, z):
    assert verdict(LP, x=x, y=y, z=z) == Verdict.WRONG


def test_a_near_miss_is_inexact():
    assert verdict(LP, x=[1 + 2e-5, 0], y=[1], z=[0, 1]) == Verdict.INEXACT


def test_a_large_row_does_not_hide_the_violation_of_a_small_one():
    problem = Problem.of({"c": [0, 0], "A": [[1e9, 0], [0, 1]], "row_lower": [1e9, 1]})
    assert verdict(problem, x=[1, 0.99], y=[0, 0], z=[0, 0]) == Verdict.WRONG


@pytest.mark.parametrize(("known", "expected"), [(6.0, "solved"), (1.0, "wrong"), ("infeasible", "wrong")])
def test_the_recorded_outcome_must_match_with_the_offset_included(known, expected):
    assert verdict(replace(LP, offset=5.0, known=known), x=[1, 0], y=[1], z=[0, 1]) == expected


def test_infeasibility_needs_a_certificate_that_holds():
    assert verdict(INFEASIBLE, "infeasible", y=[1]) == Verdict.SOLVED
    assert verdict(INFEASIBLE, "infeasible", y=[-1]) == Verdict.INEXACT
    assert verdict(INFEASIBLE, "infeasible") == Verdict.INEXACT
    assert verdict(LP, "infeasible", y=[1]) == Verdict.INEXACT
    assert verdict(replace(LP, known=1.0), "infeasible", y=[1]) == Verdict.WRONG


def test_unboundedness_needs_a_ray_that_descends_and_stays_feasible():
    problem = Problem.of({"c": [-1, 0], "A": [[1, -1]], "row_upper": 5})
    assert verdict(problem, "unbounded", x=[1, 1]) == Verdict.SOLVED
    assert verdict(problem, "unbounded", x=[1, 0]) == Verdict.INEXACT
    assert verdict(problem, "unbounded", x=[0, 1]) == Verdict.INEXACT


def test_a_limit_is_a_failure_even_at_the_optimum():
    assert verdict(LP, "iteration_limit", x=[1, 0], y=[1], z=[0, 1]) == Verdict.FAILED


# Minimize t subject to u = 1 and t >= |u|.
NORM = Problem.of(
    {"c": [1, 0], "A": [[0, 1]], "row_lower": 1, "row_upper": 1, "G": -np.eye(2), "h": [0, 0], "cones": [2]}
)


def test_the_point_and_the_multipliers_must_both_be_in_the_cone():
    assert verdict(NORM, x=[1, 1], y=[1], z=[0, 0], w=[1, -1]) == Verdict.SOLVED
    assert verdict(NORM, x=[0.5, 1], y=[0.5], z=[0, 0], w=[1, -0.5]) == Verdict.WRONG
    assert verdict(NORM, x=[2, 1], y=[2], z=[0, 0], w=[1, -2]) == Verdict.WRONG
    assert verdict(NORM, x=[1, 1], y=[1], z=[0, 0]) == Verdict.WRONG


def test_a_certificate_must_respect_the_cone():
    assert verdict(NORM, "infeasible", y=[1], w=[0, -1]) == Verdict.INEXACT
    assert verdict(replace(NORM, upper=np.array([0.5, 9])), "infeasible", y=[1], w=[1, -1]) == Verdict.SOLVED
    assert verdict(NORM, "unbounded", x=[-1, 0]) == Verdict.INEXACT
    assert verdict(replace(NORM, c=-NORM.c), "unbounded", x=[1, 0]) == Verdict.SOLVED
