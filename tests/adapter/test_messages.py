import re

import cvxpy as cp
import numpy as np
import pytest

import cvxpy_ndreg as ndreg


@pytest.fixture
def stalling(monkeypatch):
    """Every run of the method stalls where it starts."""

    def run(method, regularization, termination):
        method.start()
        termination.measure()
        termination.check()
        return ndreg.driver.attempt.Ending.STALLED

    monkeypatch.setattr("cvxpy_ndreg.driver.attempt.run_loop", run)


def blend(scale=1.0):
    x, rng = cp.Variable(6, nonneg=True), np.random.default_rng(0)
    A = rng.uniform(1, 2, (3, 6)) * np.array([scale, 1, 1, 1, 1, 1])
    return cp.Problem(cp.Maximize(1000 + rng.uniform(1, 2, 6) @ x), [A @ x <= 9])


@pytest.mark.parametrize("scale", [1, 1e12])
def test_a_numerical_error_says_what_stalled_and_what_to_try(stalling, scale):
    with pytest.raises(cp.SolverError, match=r"stopped falling.*primal residual \d.*verbose=True") as error:
        blend(scale).solve(solver="NDREG")
    assert ("badly scaled (matrix 1e+00 to 2e+12)" in str(error.value)) == (scale > 1)


def test_a_solver_path_moves_on_after_a_numerical_error(stalling):
    problem = blend()
    problem.solve(solver_path=["NDREG", "CLARABEL"])
    assert (problem.status, problem.solver_stats.solver_name) == ("optimal", "CLARABEL")


def test_only_a_numerical_error_has_a_message(stalling):
    p = {"c": [1, 2, 4], "A": [[1, 2, 3], [3, 1, 1]], "row_lower": 1, "lower": 0}
    assert "stopped falling" in ndreg.solve(**p).message
    assert ndreg.solve(**p, max_iter=0).message == ""


@pytest.mark.parametrize("sign", [1, -1])
def test_the_log_shows_the_users_objective(sign, capsys):
    problem = blend()
    problem = problem if sign > 0 else cp.Problem(cp.Minimize(-problem.objective.expr), problem.constraints)
    value = problem.solve(solver="NDREG", verbose=True)
    log = capsys.readouterr().out
    shown = re.findall(r"^ *\d+ +(-?\d\.\d+e\S+)", log, re.M)[-1], re.findall(r"objective (\S+),", log)[-1]
    assert list(map(float, shown)) == pytest.approx([value, value]) and sign * value > 1000


def test_an_objective_that_is_not_the_users_is_called_reduced(capsys):
    x = cp.Variable(2, pos=True)
    problem = cp.Problem(cp.Maximize(x[0] * x[1]), [x[0] * x[1] ** 2 <= 8, x[0] ** 2 * x[1] <= 8])
    problem.solve(solver="NDREG", gp=True, verbose=True)
    assert "reduced objective" in capsys.readouterr().out


def test_the_stats_have_the_setup_time():
    problem = blend()
    problem.solve(solver="NDREG")
    assert 0 < problem.solver_stats.setup_time < problem.solver_stats.solve_time
