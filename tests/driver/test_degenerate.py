"""Shapes at the edge of the definition are ordinary input."""

import numpy as np
import pytest
import scipy.sparse as sp
from support import INF, SIDES, check, objective, planted_optimum, problem, standard_form

import cvxpy_ndreg as ndreg


def equalities(c, A, b, **rest):
    return problem(c, A=A, row_lower=b, row_upper=b, **rest)


# Each problem with its optimal value.
SOLVABLE = {
    "nothing at all": (problem([]), 0),
    "rows but no variables": (problem([], A=np.zeros((2, 0)), row_lower=-1, row_upper=[0, 1]), 0),
    "one free variable": (problem([0]), 0),
    "no rows": (problem([1, -2, 0], lower=[1, -INF, -1], upper=[INF, 3, 1]), -5),
    "no rows, diagonal Q": (problem([-2, 4], np.diag([2, 1]), lower=[-INF, 0]), -1),
    "no constraints": (problem([-3, -3], [[2, 1], [1, 2]]), -3),
    "no objective": (problem([0, 0], A=[[1, 1], [1, -1]], row_lower=[1, 0], lower=0), 0),
    "no objective, free variables": (equalities([0, 0, 0], [[1, 2, 3]], 6), 0),
    "all-zero matrices": (
        problem([1, 1], np.zeros((2, 2)), np.zeros((3, 2)), [-1, 0, -INF], [1, 0, 0], 2),
        4,
    ),
    "free rows only": (problem([1, 1], A=[[1, 2], [3, 4]], lower=1), 2),
    "everything fixed": (problem([1, 2], np.eye(2), [[1, 1]], 3, 3, [1, 2], [1, 2]), 7.5),
    "fixed, row true to rounding": (
        equalities([1, 1], [[1, 1]], 0.3, lower=[0.1, 0.2], upper=[0.1, 0.2]),
        0.3,
    ),
    "square equalities": (equalities([1, 1, 1], [[2, 1, 1], [1, 3, 1], [1, 1, 4]], [4, 5, 6]), 3),
    "equalities only, LP": (equalities([1, 2, 3], [[1, 2, 3], [1, 1, -1]], [6, 1]), 6),
    "equalities only, QP": (equalities([0, 0, 0], [[1, 1, 1]], 3, Q=np.eye(3)), 1.5),
    "duplicate equalities": (equalities([1, 2, 3], [[1, 1, 1]] * 4, 1, lower=0), 1),
    "dependent equalities": (
        equalities([1, 2, 3], [[1, 1, 1], [1, -1, 2], [2, 0, 3]], [3, 2, 5], lower=0),
        3.5,
    ),
    "more equalities than variables": (
        equalities([1, 1], [[1, 2], [3, 1], [1, -1], [2, 5]], [3, 4, 0, 7]),
        2,
    ),
    "an equality as two rows": (problem([1, 2], A=[[1, 1], [-1, -1]], row_upper=[1, -1], lower=0), 1),
    "duplicate columns": (equalities([1, 1, 1], [[1, 1, 1]], 2, lower=0), 2),
    "a split free variable": (
        problem([1, -1, 1], A=[[1, -1, 1], [1, -1, -1]], row_lower=[-1, -3], lower=0),
        -1,
    ),
    "unused variables": (problem([1, 0, 0, 0], A=[[2, 0, 0, 0]], row_lower=2, lower=[0, -INF, 5, -INF]), 1),
    "singular Q": (problem([-1, -1], np.ones((2, 2))), -0.5),
    "singular Q, held by a bound": (problem([-1, 0], np.ones((2, 2)), lower=[-INF, -2]), -2.5),
    "one point, by a row and bounds": (problem([-1, -2], A=[[1, 1]], row_upper=0, lower=0), 0),
    "one point, by three rows": (problem([1, 3], A=[[1, 1], [-2, 1], [1, -2]], row_upper=[2, -1, -1]), 4),
    "a thin box": (problem([1, -1], A=[[1, 1]], row_upper=5, lower=1, upper=1 + 1e-13), 0),
    "a thin row": (problem([1, 2], None, [[1, 1]], 1, 1 + 1e-13, 0), 1),
    "a degenerate vertex": (problem([1, 1], A=[[k, 9 - k] for k in range(10)], row_lower=0), 0),
    "an unbounded optimal face": (problem([1, -1], A=[[1, -1]], row_lower=1, lower=0), 1),
    "rows of 1e-9 and 1e9": (problem([-1, -1], None, [[1e-9, 2e-9], [2e9, 1e9]], None, [3e-9, 3e9], 0), -2),
    "columns of 1e-9 and 1e9": (problem([-1e-9, -1e9], None, [[1e-9, 2e9], [2e-9, 1e9]], None, 3, 0), -2),
    "Q from 1e-9 to 1e9": (problem([-1e-4, 0], np.diag([1e-9, 1e9]), [[1, 1]], 0), -5),
}
INFEASIBLE = {
    "no variables": problem([], A=np.zeros((1, 0)), row_lower=1),
    "an all-zero matrix": problem([1, 1], A=np.zeros((2, 2)), row_upper=[1, -1], lower=0),
    "everything fixed": equalities([1, 1], [[1, 1]], 3, lower=1, upper=1),
    "duplicate equalities": equalities([1, 1, 1], [[1, 1, 1]] * 2, [1, 2]),
    "dependent equalities": equalities([0, 0, 0], [[1, 1, 1], [1, -1, 2], [2, 0, 3]], [3, 2, 6]),
    "dependent equalities, QP": equalities(
        [0, 0, 0], [[1, 1, 1], [1, -1, 2], [2, 0, 3]], [3, 2, 6], Q=np.eye(3)
    ),
    "a row against a bound": problem([1], A=[[2]], row_upper=1, lower=1),
    "two rows on one variable": problem([1], A=[[2], [-1]], row_upper=[1, -1]),
    "three rows that just miss": problem([1, 3], A=[[1, 1], [-2, 1], [1, -2]], row_upper=[2 - 1e-5, -1, -1]),
    "a row of 1e-9": problem([1, 1], A=[[1e-9, 1e-9]], row_upper=-1e-9, lower=0),
}
UNBOUNDED = {
    "one free variable": problem([1]),
    "no rows": problem([1, -1], lower=0),
    "an all-zero matrix": problem([1, -1], A=np.zeros((2, 2)), row_upper=1, lower=0),
    "an unused variable": problem([1, 1, 1], A=[[1, 1, 0]], row_lower=1, lower=[0, 0, -INF]),
    "equalities only": equalities([1, 2, 4], [[1, 2, 3], [1, 1, -1]], [6, 1]),
    "singular Q": problem([-1, 0], np.ones((2, 2))),
    "a variable outside Q": problem([1, -1], np.diag([1, 0]), [[1, 1]], 1),
    "a tiny objective": problem([-1e-12, 0], A=[[1, -1]], row_upper=1, lower=0),
}


@pytest.mark.parametrize(("p", "value"), SOLVABLE.values(), ids=SOLVABLE)
def test_solvable(p, value, presolve):
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(value, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("p", INFEASIBLE.values(), ids=INFEASIBLE)
def test_infeasible(p, presolve):
    check(p, ndreg.solve(**p, presolve=presolve), "infeasible")


@pytest.mark.parametrize("p", UNBOUNDED.values(), ids=UNBOUNDED)
def test_unbounded(p, presolve):
    check(p, ndreg.solve(**p, presolve=presolve), "unbounded")


@pytest.mark.parametrize(
    "sides",
    [
        {"lower": [0, 2], "upper": 1},
        {"row_lower": 2, "row_upper": 1},
        {"lower": INF},
        {"upper": [1, -1e20]},
        {"row_lower": INF},
        {"row_upper": -INF},
    ],
    ids=str,
)
def test_crossed_sides_are_infeasible(sides, presolve):
    result = ndreg.solve([1, 1], A=[[1, 1]], **sides, presolve=presolve)
    assert (result.status, result.objective, result.iterations) == ("infeasible", INF, 0)


def test_empty_sparse_matrices_are_the_same_as_none(presolve):
    result = ndreg.solve([1, 2], sp.csr_array((2, 2)), sp.coo_array((0, 2)), [], [], 1, presolve=presolve)
    assert result.x == pytest.approx([1, 1]) and result.y.shape == (0,)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("scale", [1e-30, 1e-12, 1e12, 1e30])
def test_the_size_of_the_objective_does_not_move_x(scale, quadratic, presolve):
    p = standard_form(0, 10, 20, quadratic)
    scaled = p | {name: scale * p[name] for name in ("c", "Q")}
    result = ndreg.solve(**scaled, presolve=presolve)
    check(scaled, result)
    np.testing.assert_allclose(result.x, ndreg.solve(**p).x, atol=1e-5)


@pytest.mark.parametrize("rank", [0, 4])
@pytest.mark.parametrize("huge", [1e9, 1e15, 9e19])
def test_huge_finite_sides_that_do_not_bind_do_no_harm(huge, rank, presolve):
    for seed in range(5):
        p, x = planted_optimum(seed, rank=rank)
        p |= {name: np.clip(p[name], -huge, huge) for name in SIDES}
        result = ndreg.solve(**p, presolve=presolve)
        check(p, result)
        assert result.objective == pytest.approx(objective(p, x), rel=1e-6)


@pytest.mark.parametrize("huge", [1e9, 1e15, 9e19])
def test_a_huge_finite_bound_that_binds_is_not_a_ray(huge, presolve):
    p = problem([-1, -1], A=[[1, -2], [-1, 1]], row_upper=1, lower=0, upper=huge)
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(-2 * huge, rel=1e-7)


def test_dense_columns_among_sparse_ones_do_not_fill_the_factor(presolve):
    m, rng = 400, np.random.default_rng(0)
    A = np.hstack([np.eye(m), -np.eye(m), rng.standard_normal((m, 3))])
    p = equalities(
        np.r_[np.ones(2 * m), 0, 0, 0], A, rng.standard_normal(m), lower=np.r_[np.zeros(2 * m), [-9] * 3]
    )
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert max(step.factor_nnz for step in result.history) < 20 * m


@pytest.mark.parametrize("seed", range(3))
def test_a_token_ridge_beside_real_curvature_costs_no_iterations(seed):
    p = standard_form(seed, density=0.15)
    is_curved = np.random.default_rng(seed).random(len(p["c"])) < 0.2
    plain, ridged = (ndreg.solve(**p | {"Q": np.diag(np.where(is_curved, 1, ridge))}) for ridge in (0, 1e-16))
    assert plain.status == ridged.status == "optimal"
    assert ridged.objective == pytest.approx(plain.objective, rel=1e-7)
    assert ridged.iterations <= plain.iterations + 3


def test_a_solution_that_decays_along_a_chain_has_no_subnormal_entries():
    n = 1500
    b = np.r_[1, np.zeros(n - 1)]
    A = sp.hstack([sp.eye(n) - 0.9 * sp.eye(n, k=-1), sp.eye(n)])
    result = ndreg.solve(np.zeros(2 * n), sp.eye(2 * n), A, b, b)
    assert result.status == "optimal" and result.x[50] != 0
    assert abs(result.x[result.x != 0]).min() >= np.finfo(float).tiny
