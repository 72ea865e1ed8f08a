"""The benchmarks time reduced arrays. These check the same models as their author wrote them."""

import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import compare

import cvxpy_ndreg as ndreg
from benchmarks.models import MODELS, neutral_form
from benchmarks.sequences import SCENARIOS, Series, assign


@pytest.mark.parametrize("name", MODELS)
def test_a_model_gets_clarabels_answer_and_so_do_the_arrays_that_are_timed(name):
    model = MODELS[name](np.random.default_rng(0), 0.04)
    assert compare(model).startswith("optimal")
    timed = ndreg.solve(**neutral_form(cp.Problem(model.objective, model.constraints)).arrays())
    assert timed.objective == pytest.approx(model.solver_stats.extra_stats.objective, rel=1e-6)


def test_the_svm_is_not_spoilt_by_bounds_that_cvxpy_derives():
    assert MODELS["svm"](np.random.default_rng(0), 0.3).solve(solver="NDREG") == pytest.approx(
        275.18, abs=0.01
    )


@pytest.mark.parametrize("is_related", [True, False], ids=["related", "unrelated"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_each_step_of_a_sequence_gets_clarabels_answer(name, is_related):
    model, steps = Series(name, is_related, size=0.2, steps=2).build()
    twin = cp.Problem(model.objective, model.constraints)
    for values in steps:
        assign(model, values)
        assert compare(model, twin).startswith("optimal")
