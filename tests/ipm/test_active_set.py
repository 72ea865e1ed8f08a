import numpy as np
import pytest
from support import INF, check, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.driver import attempt

TARGET = np.array([0.9, 0.5, -0.2, -0.21, 0.1])


def projection(target, total=1):
    """The nearest point of a simplex."""
    return problem(-target, np.eye(len(target)), np.ones((1, len(target))), total, total, 0)


def phases_after(first, second, **settings):
    solver = ndreg.Solver(**first, **settings)
    solver.solve()
    solver.update(**second)
    result, cold = solver.solve(), ndreg.solve(**second)
    check(second, result, cold.status)
    np.testing.assert_allclose(result.x, cold.x, atol=1e-7)
    return [step.phase for step in result.history]


def test_an_unchanged_active_set_takes_one_factorization():
    assert phases_after(projection(TARGET), projection(1.01 * TARGET)) == ["shortcut"]


@pytest.mark.parametrize("ends", [(0.19, 0.21), (0.21, 0.19)], ids=["leaves its bound", "reaches its bound"])
def test_a_bound_that_changes_sides_takes_one_more(ends):
    first, second = (projection(np.r_[TARGET[:-1], end]) for end in ends)
    assert phases_after(first, second) == ["shortcut"] * 2


def test_a_failed_shortcut_leaves_the_verdict_to_the_method():
    p = projection(TARGET) | {"A": np.array([[1, 1, 1, 1, 1], [1, 2, 3, 4, 5]])}
    first, second = (problem(**p | {"row_lower": [1, -INF], "row_upper": [1, top]}) for top in (1.001, 0.999))
    phases = phases_after(first, second)
    assert phases[0] == "shortcut" and phases[-1] != "shortcut"


def test_a_problem_with_little_curvature_takes_no_shortcut():
    first, second = (projection(k * TARGET) | {"Q": np.diag([1, 0, 0, 0, 0])} for k in (1, 1.01))
    assert set(phases_after(first, second, presolve=False)) == {"warm"}  # Presolve would leave nothing.


def test_a_shortcut_that_keeps_failing_is_seldom_tried(monkeypatch):
    solver, tried = ndreg.Solver(**projection(TARGET)), []
    solver.solve()
    monkeypatch.setattr(attempt, "take_shortcut", lambda *_: tried.append(step))
    for step in range(20):
        solver.update(c=-TARGET * (1 + step / 100))
        assert solver.solve().status == "optimal"
    assert tried == [0, 1, 2, 4, 8, 16]
