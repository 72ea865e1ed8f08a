import cvxpy as cp
import numpy as np
import pytest
from adapter.random_models import CVXPY
from cvxpy.transforms import indicator
from cvxpy.transforms.partial_optimize import partial_optimize

import cvxpy_ndreg as ndreg

x, S, k = cp.Variable(3), cp.Variable((2, 2), symmetric=True), cp.Variable(integer=True)
# For each kind: a constraint, and the words for it, in our error or in that of CVXPY before 1.9.
UNSUPPORTED = {
    "integer": (k >= 0.5, "integer" if CVXPY >= (1, 9) else "integer|no conic solvers exist"),
}
PLACES = {
    "constraint": lambda t, constraint: (t, [constraint]),
    "indicator": lambda t, constraint: (t + indicator([constraint]), []),
    "partial_optimize": lambda t, constraint: (
        partial_optimize(cp.Problem(cp.Minimize(t), [constraint]), dont_opt_vars=[t]),
        [],
    ),
}


@pytest.mark.parametrize("solver", ["NDREG", ndreg.NDREG()], ids=["name", "instance"])
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", UNSUPPORTED)
def test_what_is_not_solved_is_refused_by_name_wherever_it_is(kind, place, solver):
    (constraint, words), t = UNSUPPORTED[kind], cp.Variable(nonneg=True)
    cost, constraints = PLACES[place](t, constraint)
    problem = cp.Problem(cp.Minimize(cost), constraints)
    for _ in range(2):  # The second call finds what the first left in CVXPY's cache.
        with pytest.raises(cp.SolverError, match=words):
            problem.solve(solver=solver)


def test_solver_path_moves_on_from_a_hidden_integer():
    problem = cp.Problem(cp.Minimize(k + indicator([k >= 0.5])))
    assert problem.solve(solver_path=["NDREG", "SCIPY"]) == pytest.approx(1)


def test_without_use_quad_obj_a_square_is_a_cone():
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - 1)), [x <= 0])
    assert problem.solve(solver="NDREG", use_quad_obj=False) == pytest.approx(3)
    assert problem.solver_stats.extra_stats.w.size


def test_the_error_names_only_what_stands_in_the_way():
    problem = cp.Problem(cp.Minimize(k + cp.sum(cp.power(x, 1.5) + cp.exp(x))))
    with pytest.raises(cp.SolverError, match=r"it has integer variables\." if CVXPY >= (1, 9) else None):
        problem.solve(solver="NDREG")


def test_a_user_who_did_not_choose_the_solver_does_not_hear_from_it():
    form = pytest.importorskip("cvxpy.problems.problem_form", reason="it came with CVXPY 1.9")
    assert not ndreg.NDREG().can_solve(form.ProblemForm(cp.Problem(cp.Minimize(k))))


@pytest.mark.parametrize("place", ["indicator", "partial_optimize"])
@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        (cp.PowConeND(S, x[:2], np.full((2, 2), 0.5)), "power cones"),
        (cp.RelEntrConeQuad(x[:1], x[1:2], x[2:], 2, 2), "relative entropy cones"),
        (cp.FiniteSet(x, [0, 0.5]), "FiniteSet"),
    ],
    ids=["PowConeND", "RelEntrConeQuad", "FiniteSet"],
)
def test_what_cvxpy_drops_within_an_expression_is_refused(constraint, words, place):
    cost, _ = PLACES[place](cp.Variable(nonneg=True), constraint)
    problem = cp.Problem(cp.Minimize(cost))
    for _ in range(2):
        with pytest.raises(cp.SolverError, match=words):
            problem.solve(solver="NDREG")
