import numpy as np
import pytest

from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.verify.certificates import ProofChecker


def checker(c, A, row_lower=None, row_upper=None, lower=None, upper=None):
    return ProofChecker(read_problem(c, None, A, row_lower, row_upper, lower, upper, copy=True), 1e-8)


def test_the_tightest_row_that_is_a_bound_takes_what_its_column_lacks():
    # x + y >= 3, with x <= 1, 2 x <= 10 and y <= 1 written as rows. The candidate is inexact on those.
    A = np.array([[1.0, 1], [1, 0], [2, 0], [0, 1]])
    proofs = checker([0, 0], A, [3, -np.inf, -np.inf, -np.inf], [np.inf, 1, 10, 1])
    y, z = proofs.certificate(np.array([1, -0.9, -0.01, -1.1]))
    assert y == pytest.approx([1, -1, 0, -1])
    assert not z.any()


def test_a_feasible_problem_with_a_distant_solution_has_no_certificate():
    proofs = checker([0, 0], [[1e-12, 1]], row_lower=1, lower=0, upper=[np.inf, 0])
    assert proofs.certificate(np.array([1.0])) is None


def test_noise_is_removed_from_a_ray():
    proofs = checker([-1, 0], [[0, 1]], row_upper=1, lower=0)
    assert proofs.ray(np.array([1e9, 0.5])) == pytest.approx([1, 0])


def test_a_direction_that_a_row_stops_in_the_end_is_no_ray():
    assert checker([-1], [[1e-12]], row_upper=1, lower=0).ray(np.array([1.0])) is None
