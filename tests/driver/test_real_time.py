import cvxpy as cp
import numpy as np
import pytest
from support import check_identical, standard_form

import cvxpy_ndreg as ndreg

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
both_kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])


def drifting(quadratic, steps, **limit):
    """The results of a loop whose first solve has no limit."""
    p, rng = standard_form(1, quadratic=quadratic), np.random.default_rng(0)
    solver = ndreg.Solver(**p)
    results = [solver.solve()]
    for _ in range(steps):
        solver.update(c=p["c"] * (1 + 0.01 * rng.normal(size=len(p["c"]))), **limit)
        results.append(solver.solve())
    return results


def projection():
    v, aim = cp.Variable(50), cp.Parameter(50, value=np.linspace(-2, 2, 50))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(v - aim)), [v >= 0, cp.sum(v) == 5])
    problem.solve(solver="NDREG")
    aim.value = aim.value * 1.001
    return problem, v


@both_kinds
def test_a_cap_that_meets_the_need_changes_nothing(quadratic):
    first, *free = drifting(quadratic, 15)
    need = max(result.iterations for result in free)
    assert need < 3 * first.iterations
    for capped, result in zip(drifting(quadratic, 15, max_iter=need)[1:], free, strict=True):
        check_identical(capped, result)


def test_a_cap_above_the_need_changes_nothing_through_cvxpy():
    problem, _ = projection()
    problem.solve(solver="NDREG", max_iter=3)
    assert problem.status == "optimal"


@both_kinds
@pytest.mark.parametrize("cap", [0, 1, 2])
def test_a_cap_under_the_need_is_kept_to_and_the_loop_stays_warm(quadratic, cap):
    for result in drifting(quadratic, 6, max_iter=cap)[1:]:
        assert result.iterations <= cap
        assert "main" not in {step.phase for step in result.history}
        assert result.primal_residual < 1e-2


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iter": 0}], ids=str)
def test_a_solve_that_ends_before_its_first_iteration_returns_the_last_solution(limit):
    problem, v = projection()
    last, prices = v.value.copy(), problem.constraints[0].dual_value.copy()
    for _ in range(2):
        problem.solve(solver="NDREG", **limit)
        assert problem.status == "user_limit"
        np.testing.assert_array_equal(v.value, last)
        np.testing.assert_array_equal(problem.constraints[0].dual_value, prices)
    problem.solve(solver="NDREG", warm_start=False, **limit)
    assert not np.allclose(v.value, last)


def test_a_guess_is_returned_if_there_is_no_time_to_better_it():
    guess = np.linspace(0.5, 1, 60)
    result = ndreg.solve(**standard_form(1), x0=guess, time_limit=0)
    assert result.status == "time_limit" and result.x.tolist() == guess.tolist()


def test_a_loop_stays_warm_through_an_infeasible_step():
    p = standard_form(1)
    solver = ndreg.Solver(**p)
    solver.solve()
    solver.update(A=np.zeros((30, 60)))
    assert solver.solve().status == "infeasible"
    solver.update(A=p["A"], c=1.001 * p["c"])
    assert solver.solve().history[0].phase == "warm"
