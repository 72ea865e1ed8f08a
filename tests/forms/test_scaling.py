import numpy as np
import pytest
from support import problem

from cvxpy_ndreg.forms._scaling import Scaling
from cvxpy_ndreg.forms.inputs import read_problem


def scaled_curvature(curvature, entries, balancing):
    p = problem(np.zeros(len(entries)), np.diag(curvature), [entries], 1, 1)
    return curvature * np.asarray(Scaling(read_problem(**p, copy=True), balancing).column) ** 2


@pytest.mark.parametrize("seed", range(3))
def test_with_no_balancing_pass_the_curvature_undoes_any_units(seed):
    units = 10 ** np.random.default_rng(seed).uniform(-6, 6, 30)
    level = scaled_curvature(units**2, units, balancing=0)
    assert level.max() <= 4 * level.min()


def test_a_token_ridge_is_not_blown_up_to_the_real_curvature():
    real, token = scaled_curvature(np.array([1, 1e-20]), [1, 1], balancing=2)
    assert token < 1e-12 * real


def test_a_column_whose_only_entry_is_rounding_noise_keeps_a_moderate_cost_and_curvature():
    A = np.c_[np.random.default_rng(0).uniform(1, 2, (30, 60)), 1e-17 * np.eye(30, 2)]
    p = read_problem(np.ones(62), np.diag(np.arange(62) % 2.0), A, 1, 1, 0, None, copy=True)
    scaling = Scaling(p, 2)
    column = np.asarray(scaling.column)
    assert column[60] / scaling.dual < 1e7 and column[61] ** 2 * scaling.primal / scaling.dual < 1e7
