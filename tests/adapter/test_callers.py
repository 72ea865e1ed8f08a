"""CVXPY tells a solver some things only through its frames, and a subclass puts its own in between."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC

import cvxpy_ndreg as ndreg


class Wrapped(ndreg.NDREG):
    def can_solve(self, problem_form):
        return super().can_solve(problem_form)

    def solve_via_data(self, *arguments, **options):
        problem = self  # These two names must not pass for CVXPY's.
        return super(Wrapped, problem).solve_via_data(*arguments, **options)


def test_a_subclass_starts_from_the_values():
    x, data = cp.Variable(20, bounds=[-1, 1]), np.random.default_rng(0).standard_normal((60, 20))
    first, second = (cp.Problem(cp.Minimize(cp.norm1(data @ x - 1))) for _ in range(2))
    first.solve(solver=Wrapped())
    assert second.solve(solver=Wrapped(), start_from_values=True) == pytest.approx(first.value)
    assert second.solver_stats.num_iters < first.solver_stats.num_iters


def test_a_subclass_names_what_it_refuses(monkeypatch):
    pytest.importorskip("cvxpy.problems.problem_form", reason="it came with CVXPY 1.9")
    monkeypatch.setitem(SOLVER_MAP_CONIC, "NDREG", Wrapped())
    with pytest.raises(cp.SolverError, match="it has integer variables"):
        cp.Problem(cp.Minimize(cp.Variable(boolean=True))).solve(solver="NDREG")


def test_a_subclass_logs_the_users_objective(capsys):
    x = cp.Variable(2, nonneg=True)
    cp.Problem(cp.Maximize(x[0] + 7), [cp.norm(x) <= 1]).solve(solver=Wrapped(), verbose=True)
    log = capsys.readouterr().out
    assert "objective" in log and "reduced objective" not in log


def test_a_call_from_outside_cvxpy_has_no_values_to_start_from():
    data, _, _ = cp.Problem(cp.Minimize(cp.Variable(nonneg=True))).get_problem_data("NDREG")
    with pytest.raises(TypeError, match=r"only through Problem\.solve"):
        Wrapped().solve_via_data(data, False, False, {"start_from_values": True})
