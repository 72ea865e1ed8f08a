"""Solve for a few guesses at the active set. The referee keeps the outcome only if it is better."""

from collections.abc import Callable

from ..forms._problem import Point
from ._polish import ActiveSet, indecision
from .core import Core

ROUNDS = 3
# A guess with more wrong bounds than this, or than half the last one's, is unlikely to come right.
MOST_WRONG = 20.0
ACCURACY = 1e-13
SHIFT = 1e-10
REFINEMENT_STEPS = 3


def needs_polish(core: Core, tol: float) -> bool:
    """An LP has a strictly complementary solution, so only a QP can leave a pair undecided."""
    return not core.form.is_linear and indecision(core.point) > 10 * tol


def polish(core: Core, offer: Callable[[Point], bool]) -> None:
    w, newton = core.point, core.newton
    core.restore()
    core.use(core.whole)
    newton.row_tolerance, newton.column_tolerance = ACCURACY * (1 + w.x_size), ACCURACY * (1 + w.y_size)
    newton.budget = REFINEMENT_STEPS
    guess, most_wrong = ActiveSet(w, core.form.q), MOST_WRONG
    for _ in range(ROUNDS):
        guess.pin(core.system.diagonal)
        if core.system.factor(SHIFT, SHIFT) < 0:
            return
        wrong = guess.solve(newton, core.stepper.direction.dxy)
        if wrong == 0:
            break
        if wrong > most_wrong or newton.error > 1e3:
            return
        most_wrong = wrong / 2
    offer(w.point())
