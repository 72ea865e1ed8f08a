"""The checks see through the form in which a cone is given."""

import numpy as np
import pytest

from cvxpy_ndreg.forms._problem import Point
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.verify._optimality import Checker
from cvxpy_ndreg.verify._verifier import Verifier
from cvxpy_ndreg.verify.certificates import ProofChecker

FORMS = pytest.mark.parametrize("k", [2.0**-30, 1, 2.0**30])


def parabola(k, c, **bounds):
    """x² <= t for the variables (x, t), as the cone (t / k + k, t / k - k, 2x)."""
    G = -np.array([[0, 1 / k], [0, 1 / k], [2, 0]])
    sides = {"row_lower": None, "row_upper": None, "lower": None, "upper": None} | bounds
    return read_problem(c, None, None, **sides, copy=True, G=G, h=[k, -k, 0], cones=[3])


def violation(p, x, t):
    checker = Checker(p)
    checker.measure(Point(np.r_[x, t, np.zeros(3)], np.zeros(3), np.zeros(5)))
    return checker.primal


@FORMS
@pytest.mark.parametrize("x", [1, 1e4, 1e9])
def test_a_square_is_held_to_its_own_size(k, x):
    p = parabola(k, [0, 1])
    assert violation(p, x, x * x * (1 + 1e-6)) == 0
    assert 1e-7 < violation(p, x, x * x * (1 - 1e-6)) < 1e-6


@FORMS
def test_a_direction_that_the_parabola_stops_far_out_is_no_ray(k):
    proofs = ProofChecker(parabola(k, [-1, 1e-18]), 1e-8)
    assert proofs.ray(np.array([1, 1e16, 0, 0, 0])) is None


@FORMS
def test_a_tangent_far_out_is_a_certificate_only_if_t_has_a_limit(k):
    """It says that t >= 2 a x - a², for a = 1e9."""
    tangent = -np.array([k / 2, 1e18 / k, -1e9])
    assert ProofChecker(parabola(k, [0, 0], lower=[1e9, -np.inf]), 1e-8).certificate(tangent) is None
    limited = parabola(k, [0, 0], lower=[1e9, -np.inf], upper=[np.inf, 9e17])
    assert ProofChecker(limited, 1e-8).certificate(tangent) is not None


@pytest.mark.parametrize(("x", "passes"), [(1e-5, True), (1.01e-5, False)])
def test_a_small_objective_is_held_to_its_own_size(x, passes):
    p = read_problem([1.0], None, None, None, None, 1e-5, None, copy=True)
    assert (Checker(p).measure(Point(np.array([x]), np.zeros(0), np.ones(1))) <= 1e-6) == passes


@pytest.mark.parametrize(("slope", "is_feasible"), [(1, False), (1 + 1e-11, True)])
def test_a_far_point_must_answer_a_certificate_that_nearly_holds(slope, is_feasible):
    """x <= y, and slope x - y >= 1 in a cone. At x = 1e12, a violation of 1 is within the tolerance."""
    p = read_problem([0, 0], None, [[1, -1]], None, 0, None, None, True, [[-slope, 1], [0, 0]], [-1, 0], [2])
    verifier, far = Verifier(p, 1e-8, None), np.array([1e12, 1e12, 0, 0])
    assert not verifier.accepts_certificate(Point(np.zeros(4), np.array([-1, -1 - 1e-11, 0]), np.zeros(4)))
    assert verifier.accepts_solution(Point(far, np.zeros(3), np.zeros(4))) == is_feasible
