"""Offer the solutions of a few guesses at the active set. The referee keeps one only if it is better."""

from collections.abc import Callable

from ..forms._problem import Point
from ._polish import ActiveSet, indecision
from .core import Core


def needs_polish(core: Core, tol: float) -> bool:
    """An LP has a strictly complementary solution, so only a QP can leave a pair undecided."""
    return not core.form.is_linear and indecision(core.point) > 10 * tol


def polish(core: Core, offer: Callable[[Point], bool]) -> None:
    w, newton = core.point, core.newton
    core.restore()
    newton.row_tolerance, newton.column_tolerance = 1e-13 * (1 + w.x_size), 1e-13 * (1 + w.y_size)
    newton.budget = 3
    guess, before = ActiveSet(w, core.form.q), 20
    for k in range(3):
        guess.pin(core.system.diagonal)
        if core.system.factor(1e-10, 1e-10) < 0:
            return
        moved = guess.solve(newton, core.stepper.direction.dxy)
        if moved == 0:
            break
        if moved > before or newton.error > 1e3:
            return
        before = moved / 2
    offer(w.point())
