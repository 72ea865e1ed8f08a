import numpy as np
import pytest

from cvxpy_ndreg.forms._problem import Point
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.verify.rounding import close_gap


def problem_and_point():
    problem = read_problem([1e9, 1], None, None, None, None, [1, 1e4], None, copy=True)
    return problem, Point(np.array([1, 1e4]), np.zeros(0), np.array([1e9, 1.0]))


def test_the_multiplier_that_does_least_harm_takes_up_the_gap():
    problem, point = problem_and_point()
    assert close_gap(problem, point, 1e-7, tol_abs=1e-9)
    assert point.z[0] == 1e9
    assert (point.z[1] - 1) * 1e4 == pytest.approx(1e-7, abs=1e-11)


def test_a_gap_that_would_spoil_the_dual_residual_is_left():
    problem, point = problem_and_point()
    assert not close_gap(problem, point, 1e-3, tol_abs=1e-9)
    assert list(point.z) == [1e9, 1]
