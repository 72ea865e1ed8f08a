import cvxpy as cp
import numpy as np
import pytest
from adapter.comparison import check_duals, check_point, compare_seed
from adapter.random_models import random_model
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.adapter.matrices import packing


@pytest.mark.parametrize("seed", range(200))
def test_a_random_model_gets_clarabels_answer(seed):
    assert compare_seed(seed)


@pytest.mark.parametrize("seed", [2537, 15611])
def test_a_conflict_is_proved_though_other_cones_fade_slowly_from_its_certificate(seed):
    assert compare_seed(seed) == ["optimal", "infeasible"]


@pytest.mark.filterwarnings("ignore:.*not DPP")
@pytest.mark.parametrize("seed", range(40))
def test_the_arrays_are_those_that_cvxpy_would_make(seed):
    data, _, _ = random_model(seed)[0].get_problem_data("NDREG")
    compiled, solver = data["param_prob"], ndreg.NDREG()
    expected, expected_inverse = ConicSolver.apply(solver, compiled)
    if (T := packing(compiled.constraints)) is not None:
        expected["A"], expected["b"] = T @ expected["A"], T @ expected["b"]
    assert expected.keys() <= data.keys()
    assert solver.apply(compiled)[1]["offset"] == pytest.approx(expected_inverse["offset"], rel=1e-14)
    for key in ("c", "b"):
        np.testing.assert_allclose(data[key], expected[key], rtol=1e-14, atol=1e-14, strict=True)
    for key in {"A", "P"} & data.keys():
        np.testing.assert_array_equal(data[key].toarray(), expected[key].toarray(), strict=True)


def test_the_comparison_notices_a_wrong_dual_and_a_wrong_point():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(-cp.norm1(x)), [x >= 1])
    problem.solve(solver="NDREG")
    check_duals(problem)
    problem.constraints[0].save_dual_value(np.array([1, 1.01]))
    with pytest.raises(AssertionError, match="prove only"):
        check_duals(problem)
    x.value = np.array([1.01, 0.99])
    with pytest.raises(AssertionError, match="violated"):
        check_point(problem)
