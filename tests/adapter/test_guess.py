import cvxpy as cp
import numpy as np
import pytest

from cvxpy_ndreg.adapter.conic import read_data
from cvxpy_ndreg.adapter.guess import guess

DATA = np.random.default_rng(0).standard_normal((60, 20))
COSTS = {
    "abs": lambda x: cp.norm1(DATA @ x - 1),
    "nested": lambda x: cp.max(cp.pos(cp.abs(DATA @ x - 1) - 0.5)) + cp.norm1(x),
    "squares": lambda x: cp.sum_squares(DATA @ x - 1) + cp.norm1(x),
    "norm": lambda x: cp.norm(DATA @ x - 1) - cp.min(x),
    "quad_over_lin": lambda x: cp.quad_over_lin(DATA @ x - 1, 3 + x[0]),
    "sqrt": lambda x: cp.norm1(DATA @ x - 1) - cp.sum(cp.sqrt(x + 2)),
}


def phases(problem, **options):
    problem.solve(solver="NDREG", **options)
    return [step.phase for step in problem.solver_stats.extra_stats.history]


def value_of_the_guess(problem):
    data, chain, inverse_data = problem.get_problem_data("NDREG")
    x = guess(problem, chain, data["param_prob"], *read_data(data))
    return data["c"] @ x + (x @ data["P"] @ x / 2 if "P" in data else 0) + inverse_data[-1]["offset"]


@pytest.mark.parametrize("name", COSTS)
def test_cvxpys_own_variables_take_the_values_of_their_atoms(name):
    x = cp.Variable(20, bounds=[-1, 1], value=np.linspace(-1, 1, 20))
    problem = cp.Problem(cp.Minimize(COSTS[name](x)), [cp.norm1(x) <= 99])
    assert value_of_the_guess(problem) == pytest.approx(problem.objective.value)


@pytest.mark.parametrize("kind", [{}, {"nonneg": True}, {"symmetric": True}, {"diag": True}], ids=str)
def test_each_entry_of_a_matrix_finds_its_column(kind):
    X, value = cp.Variable((3, 3), **kind), abs(DATA[:3, :3])
    X.value = np.diag(np.diag(value)) if "diag" in kind else value + value.T * ("symmetric" in kind)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(DATA[3:6, :3], X))))
    assert value_of_the_guess(problem) == pytest.approx(np.sum(DATA[3:6, :3] * X.value))


@pytest.mark.parametrize("name", ["abs", "nested", "squares", "norm"])
def test_values_are_used_only_on_request_and_save_iterations(name):
    x = cp.Variable(20, bounds=[-1, 1])
    problems = [cp.Problem(cp.Minimize(COSTS[name](x))) for _ in range(3)]
    cold = phases(problems[0], start_from_values=True)  # There are no values yet.
    assert phases(problems[1]) == cold
    warm = phases(problems[2], start_from_values=True)
    assert "main" not in warm and len(warm) < len(cold)
    assert problems[2].value == pytest.approx(problems[0].value, rel=1e-7)


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.parametrize("size", [-1e9, 0, 0.3, 1e300])
def test_a_bad_guess_does_not_change_the_answer(name, size):
    x = cp.Variable(20)
    problem = cp.Problem(cp.Minimize(COSTS[name](x)), [x <= 1])
    expected = problem.solve(solver="NDREG")
    x.value = np.full(20, size)
    assert problem.solve(solver="NDREG", start_from_values=True) == pytest.approx(expected, rel=1e-7)


def test_the_option_is_a_flag():
    with pytest.raises(TypeError, match="start_from_values must be True or False"):
        cp.Problem(cp.Minimize(cp.Variable(nonneg=True))).solve(solver="NDREG", start_from_values="yes")
