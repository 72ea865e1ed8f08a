"""Problems with a dense part, from end to end."""

import cvxpy as cp
import numpy as np
import pytest
from dense_models import LONG, MODELS, SHORT, fit, polytope, small_blocks  # noqa: F401
from support import check, check_identical, in_other_units, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.dense import search, team
from cvxpy_ndreg.linalg.newton.bordered import Bordered

pytestmark = pytest.mark.usefixtures("small_blocks")


@pytest.fixture
def factors(monkeypatch):
    """The order of each dense factor that is computed."""
    orders, factor = [], Bordered.factor
    monkeypatch.setattr(Bordered, "factor", lambda self: orders.append(self.border.size) or factor(self))
    return orders


def phases(result):
    return {step.phase for step in result.history}


@pytest.mark.parametrize("build", MODELS)
def test_the_dense_kernels_reach_the_optimum_of_the_sparse_ones(build, factors, monkeypatch):
    values = []
    for regularization in ("uniform", "nondiagonal"):
        model, factors[:] = build(np.random.default_rng(0)), []
        values.append(model.solve(solver="NDREG", regularization=regularization))
        assert model.status == cp.OPTIMAL
        assert model.solver_stats.num_iters < len(factors)
        assert max(factors) < LONG / 4
    monkeypatch.setattr(search, "LEAST_ENTRIES", np.inf)
    factors.clear()
    assert values == pytest.approx([build(np.random.default_rng(0)).solve(solver="NDREG")] * 2, rel=1e-6)
    assert not factors


def test_a_block_whose_lines_are_chained_stays_sparse(factors):
    rng, x = np.random.default_rng(0), cp.Variable(LONG)
    X = rng.normal(size=(SHORT, LONG))
    model = cp.Problem(cp.Minimize(cp.tv(x) + cp.norm1(x)), [X @ x == rng.normal(size=SHORT)])
    model.solve(solver="NDREG")
    assert model.status == cp.OPTIMAL
    assert not factors


@pytest.mark.parametrize("settings", [{}, {"presolve": False}, {"regularization": "none"}, {"vertex": True}])
def test_the_settings_apply(settings, factors):
    p = polytope()
    result = ndreg.solve(**p, **settings)
    check(p, result)
    assert factors
    assert phases(result) == {"main"}
    assert result.is_vertex == ("vertex" in settings)


def test_the_factor_is_that_of_the_gram_matrix():
    assert ndreg.solve(**polytope()).history[-1].factor_nnz == SHORT * (SHORT + 1) // 2 + LONG


@pytest.mark.parametrize("seed", range(3))
def test_units_do_not_matter(seed):
    p = in_other_units(polytope(seed), seed, 6)[0]
    result = ndreg.solve(**p)
    check(p, result)
    assert phases(result) == {"main"}


def test_data_too_ill_conditioned_for_a_gram_matrix_is_solved_in_sparse_form():
    rng = np.random.default_rng(0)
    mixing = np.logspace(0, -7.5, SHORT)[:, None] * np.linalg.qr(rng.normal(size=(SHORT, SHORT)))[0]
    X, y, ones = rng.normal(size=(LONG, SHORT)) @ mixing, rng.normal(size=LONG), np.ones((LONG, 1))
    p = problem(np.eye(SHORT + 1)[-1], A=np.block([[X, -ones], [-X, -ones]]), row_upper=np.r_[y, -y])
    result = ndreg.solve(**p)
    check(p, result)
    assert result.history[-1].phase == "sparse"


def test_infeasibility_is_certified(factors):
    p = polytope(row_upper=-np.ones(LONG))
    check(p, ndreg.solve(**p), "infeasible")
    assert factors


def test_unboundedness_is_certified(factors):
    p = polytope(A=abs(np.random.default_rng(1).normal(size=(LONG, SHORT))), c=np.ones(SHORT))
    check(p, ndreg.solve(**p), "unbounded")
    assert factors


def test_a_warm_start_follows_new_data():
    p = polytope()
    solver = ndreg.Solver(**p)
    cold = solver.solve()
    p["A"] = p["A"] * (1 + 1e-4 * np.random.default_rng(1).normal(size=(LONG, SHORT)))
    solver.update(A=p["A"])
    warm = solver.solve()
    check(p, warm)
    assert phases(warm) == {"warm"}
    assert warm.iterations < cold.iterations


def test_a_parameter_is_followed_from_the_last_solution(factors):
    (X, y, w), weight = fit(np.random.default_rng(0)), cp.Parameter(nonneg=True, value=5)
    model = cp.Problem(cp.Minimize(cp.norm1(X @ w - y) + weight * cp.norm1(w)))
    model.solve(solver="NDREG")
    weight.value, factors[:] = 5.1, []
    value = model.solve(solver="NDREG")
    assert factors and phases(model.solver_stats.extra_stats) == {"warm"}
    assert value == pytest.approx(model.solve(solver="CLARABEL"), rel=1e-7)


def test_threads_change_only_the_last_bits_and_do_so_reproducibly(monkeypatch):
    monkeypatch.setattr(team, "FLOPS_PER_THREAD", 1e3)
    p = polytope()
    one, three, again = (ndreg.solve(**p, threads=threads) for threads in (1, 3, 3))
    assert three.x == pytest.approx(one.x, abs=1e-7)
    check_identical(three, again)


def test_an_interrupt_in_a_pass_reaches_the_caller(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("cvxpy_ndreg.linalg.dense.part.DensePart.A_product", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ndreg.solve(**polytope())


def test_the_time_limit_holds():
    assert ndreg.solve(**polytope(), time_limit=1e-9).status == "time_limit"
