"""Cones through the direct interface: every status, with its evidence."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from conic import check, planted_certificate, planted_optimum, planted_ray
from hypothesis import given
from hypothesis import strategies as st
from support import INF, check_identical, objective

import cvxpy_ndreg as ndreg

shapes = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 2**32 - 1),
        "cones": st.lists(st.sampled_from([1, 2, 3, 4, 5, 9, 30]), min_size=1, max_size=4),
        "m": st.integers(0, 8),
        "n": st.integers(4, 20),
        "rank": st.sampled_from([0, 0, 3, 20]),
        "density": st.sampled_from([0.4, 1.0]),
    }
)
PARABOLA = {"G": [[0, -1], [0, -1], [-2, 0]], "h": [1, -1, 0], "cones": [3]}  # x² <= y
HYPERBOLA = {"G": [[-1, -1], [-1, 1], [0, 0]], "h": [0, 0, 2], "cones": [3]}  # x y >= 1


@given(shapes, st.booleans())
def test_a_planted_optimum_is_found(shape, with_presolve):
    p, x = planted_optimum(**shape)
    result = ndreg.solve(**p, presolve=with_presolve)
    check(p, result)
    assert result.objective == pytest.approx(objective(p, x), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("plant", "status"), [(planted_certificate, "infeasible"), (planted_ray, "unbounded")]
)
@given(shape=shapes, with_presolve=st.booleans())
def test_a_planted_proof_is_found(plant, status, shape, with_presolve):
    p = plant(**shape)
    check(p, ndreg.solve(**p, presolve=with_presolve), status)


@pytest.mark.parametrize("regularization", ["nondiagonal", "uniform", "none"])
@pytest.mark.parametrize("linear_solver", ["builtin", "cholmod"])
def test_every_regularization_and_back_end_takes_cones(linear_solver, regularization, request):
    if linear_solver == "cholmod":
        request.getfixturevalue("cholmod")
    p, _ = planted_optimum(0)
    check(p, ndreg.solve(**p, linear_solver=linear_solver, regularization=regularization))


def test_w_is_the_multiplier_of_h_minus_Gx():
    result = ndreg.solve([3, 4], G=[[0, 0], [-1, 0], [0, -1]], h=[2, 0, 0], cones=[3])
    np.testing.assert_allclose(result.x, [-1.2, -1.6], atol=1e-7)
    np.testing.assert_allclose(result.w, [5, 3, 4], atol=1e-7)
    assert (len(result.y), len(result.z)) == (0, 2)


@pytest.mark.parametrize("decades", [-6, 6])
def test_the_optimum_does_not_depend_on_the_units_of_the_cones(decades, presolve):
    p, x = planted_optimum(1)
    unit = 10.0 ** (decades * np.repeat([1, -1, 1], p["cones"]))
    result = ndreg.solve(**p | {"G": unit[:, None] * p["G"], "h": unit * p["h"]}, presolve=presolve)
    assert result.status == "optimal" and result.objective == pytest.approx(objective(p, x), rel=1e-6)


def test_a_large_cone_keeps_the_factor_sparse():
    n = 5000
    G = sp.vstack([sp.csc_array((1, n)), -sp.eye_array(n)])
    result = ndreg.solve(np.ones(n), lower=-1, G=G, h=np.eye(1, n + 1)[0], cones=[n + 1])
    assert result.status == "optimal" and result.objective == pytest.approx(-np.sqrt(n))
    assert result.history[-1].factor_nnz < 10 * n


@pytest.mark.parametrize("cost", [0, 1, -1])
def test_a_weakly_infeasible_problem_is_not_called_solved(cost, presolve):
    result = ndreg.solve([cost], G=[[-1], [-1], [0]], h=[0, 0, 1], cones=[3], presolve=presolve)
    assert result.status in ("infeasible", "numerical_error", "iteration_limit")


def test_an_infimum_that_is_not_attained_is_approached(presolve):
    result = ndreg.solve([0, 1], **HYPERBOLA, presolve=presolve)
    assert result.status in ("optimal", "optimal_inaccurate") and abs(result.objective) < 1e-6


@pytest.mark.parametrize(
    ("p", "value"),
    [({"c": [0, 1], "lower": [1e6, -INF]}, 1e12), ({"c": [-1, 1e-6]}, -2.5e5)],
    ids=["not infeasible", "not unbounded"],
)
def test_a_solution_that_a_cone_puts_far_away_is_not_disproved(p, value, presolve):
    result = ndreg.solve(**p, **PARABOLA, presolve=presolve)
    assert result.status not in ("infeasible", "unbounded")
    assert result.status != "optimal" or result.objective == pytest.approx(value, rel=1e-6)


def test_a_solver_starts_warm_and_can_change_or_drop_its_cones():
    p, _ = planted_optimum(2, cones=[3] * 10 + [12], n=30)
    solver = ndreg.Solver(**p)
    cold = solver.solve()
    check_identical(cold, ndreg.solve(**p))
    p["h"] = p["h"] + 1e-3 * np.isin(np.arange(42), np.arange(0, 31, 3))
    solver.update(h=p["h"])
    warm = pickle.loads(pickle.dumps(solver)).solve()
    check(p, warm)
    assert {step.phase for step in warm.history} == {"warm"} and warm.iterations < cold.iterations
    solver.update(G=None, lower=-9, upper=9)
    assert solver.solve().w.size == 0


def test_an_update_that_does_not_fit_the_cones_changes_nothing():
    solver = ndreg.Solver([0, 1], **PARABOLA)
    with pytest.raises(ValueError, match="G has 2 columns, but c has 3"):
        solver.update(c=[1, 1, 1])
    check_identical(solver.solve(), ndreg.solve([0, 1], **PARABOLA))


def test_a_batch_takes_cones():
    p, _ = planted_optimum(0)
    check(p, ndreg.solve_many([p])[0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cones": [2]}, "sizes in cones add up to 2, but G has 3 rows"),
        ({"cones": None}, "sizes in cones add up to 0"),
        ({"cones": [3, 0]}, "cones must hold positive integers, but has 0 at index 1"),
        ({"cones": [1.5, 1.5]}, "cones must hold positive integers"),
        ({"cones": [[3]]}, "cones must be a list of sizes"),
        ({"h": [1, np.nan, 0]}, "h has nan at index 1"),
        ({"h": [1, 0]}, "h has 2 entries, but needs 3"),
        ({"G": [[0, INF], [0, 0], [0, 0]]}, "G contains NaN"),
        ({"G": np.ones((3, 3))}, "G has 3 columns"),
        ({"G": None}, "G is required"),
        ({"algorithm": "paper"}, "cannot solve cones"),
    ],
)
def test_bad_cones_get_an_error_that_names_the_argument(change, message):
    with pytest.raises(ValueError, match=message):
        ndreg.solve([0, 1], **PARABOLA | change)
