"""Where the optimum is not unique, presolve does not pick a huge one."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from support import planted_optimum

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.presolve import Presolved

FITS = {
    "squares": lambda r, w, unit: (cp.sum_squares(r), []),
    "absolute values": lambda r, w, unit: (cp.norm1(r), []),
    "largest error": lambda r, w, unit: (cp.norm_inf(r), []),
    "norm": lambda r, w, unit: (cp.norm(r), []),
    "equations": lambda r, w, unit: (0, [r == 0]),
    "band": lambda r, w, unit: (0, [cp.abs(r) <= 0.01 * unit]),
    "from above": lambda r, w, unit: (cp.sum(r), [r >= 0]),
    "loose limits": lambda r, w, unit: (cp.sum_squares(r), [cp.abs(w) <= 1e4 * unit]),
}


def columns_left(A):
    p = read_problem(np.zeros(A.shape[1]), None, A, 1.0, 1.0, None, None, copy=True)
    return set(np.asarray(Presolved(p, True).columns))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("fit", FITS)
def test_a_fit_with_too_few_samples_has_moderate_weights(fit, unit):
    rng = np.random.default_rng(0)
    X = (rng.random((40, 300)) < 0.1) * rng.random((40, 300)) ** 2
    y, w, norms = unit * X @ rng.random(300), cp.Variable(300), []
    for presolve in (True, False):
        loss, limits = FITS[fit](X @ w - y, w, unit)
        model = cp.Problem(cp.Minimize(loss), limits)
        model.solve(solver="NDREG", presolve=presolve)
        assert model.status == "optimal"
        norms.append(np.linalg.norm(w.value))
    assert norms[0] <= 10 * norms[1]


def test_the_smallest_coefficients_do_not_carry_the_whole_solution():
    A, b = [[1, 1, 0.01, 0], [1, 2, 0, 0.01]], [1, 3]
    ours, plain = (ndreg.solve([0] * 4, A=A, row_lower=b, row_upper=b, presolve=on).x for on in (True, False))
    assert ours == pytest.approx(plain) and np.all(abs(ours) > 0.01)


def test_only_the_block_with_too_few_equations_stays():
    # Column 0 first takes the equation that column 1 needs, so the chain is matched by a longer path.
    chain, wide = [[1, 2, 0], [3, 0, 1], [0, 0, 2]], [[1, 2, 0], [0, 1, 3]]
    assert columns_left(sp.block_diag([chain, wide]).toarray()) == {3, 4, 5}


def test_a_variable_that_shares_no_row_with_another_such_still_goes():
    p = planted_optimum(2)[0]
    (costless,) = np.flatnonzero(p["c"] == 0)
    assert p["lower"][costless] < 0 < p["upper"][costless]
    assert costless not in Presolved(read_problem(*p.values(), copy=True), True).columns
