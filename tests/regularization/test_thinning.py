import numpy as np
import pytest
from reference import make_core, watching, wide_problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.dense import search
from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.regularization import thinning
from cvxpy_ndreg.regularization._default import can_thin
from cvxpy_ndreg.regularization.thinning import Thinning


def flops(result):
    return [step.factor_flops for step in result.history]


def check_same_answer(p, result, uniform):
    assert result.status == uniform.status == "optimal"
    assert result.objective == pytest.approx(uniform.objective, rel=1e-7)
    assert result.x.min() >= 0 and (p["A"] @ result.x).min() >= 1 - 1e-7


@pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
def test_thinning_cuts_the_flops_of_a_wide_problem_and_keeps_its_answer(quadratic):
    p = wide_problem(0, quadratic=quadratic)
    result, uniform = ndreg.solve(**p), ndreg.solve(**p, regularization="uniform")
    check_same_answer(p, result, uniform)
    assert len(set(flops(uniform))) == 1
    assert sum(flops(result)) < (0.95 if quadratic else 0.75) * sum(flops(uniform))  # A QP thins only late.
    assert flops(result)[-1] < 0.5 * flops(uniform)[-1]
    assert min(flops(result)) < 0.5 * flops(uniform)[0]


def test_a_wide_lp_that_stays_thin_never_builds_its_whole_factor():
    with watching(Backend, "set_up", lambda _, factorization: factorization.K.nnz) as built:
        assert ndreg.solve(**wide_problem(0, 1800, 25_000)).status == "optimal"
    assert built[0] == 1800 and max(built) < 40_000


@pytest.mark.parametrize(
    ("m", "n", "can_pay"),
    [(1200, 9000, True), (2000, 6000, True), (50, 1000, False)],
    ids=["wide and heavy", "narrow and heavy", "light"],
)
def test_thinning_is_tried_on_any_shape_whose_factorization_outweighs_its_solves(m, n, can_pay):
    assert can_thin(make_core(wide_problem(0, m, n))) == can_pay


def test_a_narrow_problem_is_thinned_without_losing_iterations():
    p = wide_problem(0, 1500, 6000)
    result, uniform = ndreg.solve(**p), ndreg.solve(**p, regularization="uniform")
    check_same_answer(p, result, uniform)
    assert min(flops(result)) < 0.5 * flops(uniform)[0] and result.iterations <= uniform.iterations + 1


def test_inactive_rows_of_a_tall_problem_are_cut():
    wide = wide_problem(0, 1500, 6000)
    p = {"c": -np.ones(1500), "A": wide["A"].T, "row_upper": wide["c"], "lower": 0}
    with watching(Thinning, "revise", lambda rule, _: rule.core.system.has_cut_rows) as cuts:
        result = ndreg.solve(**p)
    uniform = ndreg.solve(**p, regularization="uniform")
    assert result.status == "optimal" and result.objective == pytest.approx(uniform.objective, rel=1e-7)
    assert any(cuts) and min(flops(result)) < 0.5 * flops(uniform)[0]
    assert result.iterations <= uniform.iterations + 1


def test_short_thin_steps_count_as_a_cost(monkeypatch):
    monkeypatch.setattr(thinning, "_progress", lambda step: 1.0 if step == thinning.USUAL_STEP else 1e-3)
    p = wide_problem(0)
    with watching(Thinning, "retreat", lambda *_: None) as retreats:
        result = ndreg.solve(**p)
    check_same_answer(p, result, ndreg.solve(**p, regularization="uniform"))
    assert retreats and flops(result)[thinning.WINDOW] == max(flops(result))


def test_an_inaccurate_direction_brings_back_the_whole_pattern(monkeypatch):
    monkeypatch.setattr(thinning, "FIRST_THRESHOLD_SCALE", 1e15)
    p = wide_problem(0)
    with watching(
        Thinning, "retreat", lambda rule, spoilt: (spoilt, rule.core.system.is_thin, rule.threshold_scale)
    ) as seen:
        result = ndreg.solve(**p)
    uniform = ndreg.solve(**p, regularization="uniform")
    check_same_answer(p, result, uniform)
    first = [has_failed for has_failed, *_ in seen].index(True)
    assert not any(is_thin for _, is_thin, _ in seen[first:])
    assert flops(result)[-1] == flops(uniform)[-1]


def test_a_dense_qp_with_one_row_is_not_thinned_into_endless_refinement(monkeypatch):
    monkeypatch.setattr(search, "LEAST_ENTRIES", np.inf)  # As in a retry, which has no dense kernels.
    rng, n = np.random.default_rng(0), 1800
    Q = np.cov(rng.normal(size=(n, n + 200)))
    p = {
        "c": rng.normal(size=n) / 10,
        "Q": Q,
        "A": np.ones((1, n)),
        "row_lower": 1,
        "row_upper": 1,
        "lower": 0,
    }
    with watching(Thinning, "revise", lambda rule, _: rule.core.newton.steps) as extra_solves:
        result = ndreg.solve(**p)
    assert result.status == "optimal"
    assert extra_solves and max(extra_solves) <= 5
