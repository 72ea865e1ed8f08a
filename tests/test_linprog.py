import inspect

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize import OptimizeWarning

import cvxpy_ndreg as ndreg

PLAN = {"c": [-3, -2], "A_ub": [[2, 1], [1, 1]], "b_ub": [10, 8]}


def test_the_arguments_and_defaults_are_scipys():
    ours, theirs = (inspect.signature(f).parameters.values() for f in (ndreg.linprog, scipy.optimize.linprog))
    assert [(p.name, p.default) for p in ours] == [(p.name, p.default) for p in theirs]


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sp.coo_matrix, sp.csr_array])
def test_every_field_is_scipys(form):
    rng = np.random.default_rng(0)
    A_ub, A_eq, c = rng.standard_normal((5, 9)), rng.standard_normal((2, 9)), rng.standard_normal(9)
    arguments = c, form(A_ub), rng.random(5), A_eq, np.zeros(2), [(None, None), (0, None)] + [(-1, 1)] * 7
    ours, theirs = ndreg.linprog(*arguments), scipy.optimize.linprog(*arguments)
    assert ours.keys() == {name for name in theirs if not name.startswith("mip_")}
    for name in ("x", "fun", "slack", "con", "status", "success"):
        assert ours[name] == pytest.approx(theirs[name], abs=1e-6)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert abs(theirs[name].marginals).max() > 0.01
        assert ours[name].marginals == pytest.approx(theirs[name].marginals, abs=1e-6)
        assert ours[name].residual == pytest.approx(theirs[name].residual, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"c": [1], "A_ub": [[1]], "b_ub": -1}, 2),
        ({"c": [1], "bounds": (np.inf, None)}, 2),
        ({"c": [-1]}, 3),
        (PLAN | {"options": {"maxiter": 1.0}}, 1),
        (PLAN | {"options": {"time_limit": 0}}, 1),
    ],
)
def test_without_a_solution_the_fields_are_none(arguments, status):
    result = ndreg.linprog(**arguments)
    assert (result.status, result.success) == (status, False)
    assert {result.x, result.fun, result.slack, result.con, result.upper.marginals} == {None}


def test_only_the_tightest_of_scipys_tolerances_counts():
    def iterations(**options):
        return ndreg.linprog(**PLAN, method="interior-point", options=options).nit

    assert iterations(tol=1e-2) < iterations() == iterations(primal_feasibility_tolerance=1e-2)
    assert iterations(tol=1e-2, dual_feasibility_tolerance=1e-8) == iterations()


def test_only_disp_prints(capsys):
    ndreg.linprog(**PLAN)
    assert capsys.readouterr().out == ""
    ndreg.linprog(**PLAN, options={"disp": True})
    assert "NDREG" in capsys.readouterr().out


def test_a_bad_option_is_named_at_the_callers_line():
    with pytest.warns(OptimizeWarning, match="'maxiter' is ignored") as caught:
        assert ndreg.linprog(**PLAN, method="interior-point", options={"maxiter": -1}).success
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("changes", "error", "cause"),
    [
        ({"integrality": [0, 1]}, ValueError, "no integer variables"),
        ({"c": []}, ValueError, "c is empty"),
        ({"c": np.array([1j, 1])}, TypeError, "c is not an array of real numbers"),
        ({"b_ub": [1, None]}, ValueError, "b_ub must not contain"),
        ({"b_ub": None}, ValueError, "b_ub has 0 entries, but A_ub has 2 rows"),
        ({"A_eq": sp.csr_array([[np.nan, 1]]), "b_eq": 1}, ValueError, "A_eq must not contain"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "bounds must be one pair"),
        ({"x0": [1, 2, 3]}, ValueError, "x0 has 3 entries"),
    ],
)
def test_bad_input_is_refused_by_name(changes, error, cause):
    with pytest.raises(error, match=cause):
        ndreg.linprog(**PLAN | changes)


def test_ties_end_at_a_vertex_unless_the_method_or_an_option_says_otherwise():
    sums = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    assignment = {"c": np.ones(16), "A_eq": sums, "b_eq": np.ones(8)}
    assert sorted(ndreg.linprog(**assignment).x) == pytest.approx([0] * 12 + [1] * 4, abs=1e-12)
    for choice in ({"method": "interior-point"}, {"options": {"vertex": False}}):
        assert ndreg.linprog(**assignment, **choice).x == pytest.approx(np.full(16, 0.25), abs=1e-3)


def test_x0_is_a_guess_that_need_not_be_feasible():
    plain, near, far = (ndreg.linprog(**PLAN, x0=x0) for x0 in (None, [2, 6], [-50, 1e3]))
    assert near.nit < plain.nit
    assert (near.x, far.x) == (pytest.approx([2, 6]), pytest.approx([2, 6]))
