"""Solve for a few guesses at the active set. The verifier keeps the outcome only if it is better."""

from collections.abc import Callable, Iterator

from ..forms._problem import Point
from ._core import Core
from ._polish import ActiveSet, indecision
from ._termination import Ending, Termination

ROUNDS = 3
# A guess with more wrong bounds than this, or than half the last one's, is unlikely to come right.
MOST_WRONG = 20.0
ACCURACY = 1e-13
# A free variable with no curvature has θ = 1 / ρ, so a smaller ρ would swamp its rows.
RHO, DELTA = 1e-9, 1e-10
REFINEMENT_STEPS = 3
# A solve that misses its accuracy by this factor shows a guess with no solution.
SINGULAR = 1e3
# A stalled point with errors under this probably shows the right active set.
WORTH_POLISHING = 1e-5


def finish(termination: Termination, ending: Ending) -> None:
    """Make the most of the last iterate, or of the best. A run that has stalled is left at the best.

    An LP has a strictly complementary solution, so only a QP can be solved and leave a pair undecided.
    """
    core = termination.core
    if ending is Ending.SOLVED:
        if not core.form.is_linear and indecision(core.point) > 10 * termination.tol:
            polish(core, termination.checks.is_solution)
    elif ending is not Ending.DISPROVED:
        is_solved = termination.offer_best()
        if ending is Ending.STALLED and not is_solved and termination.best.merit < WORTH_POLISHING:
            best = core.point.saved()
            core.point.measure()
            polish(core, termination.checks.is_solution)
            core.point.restore(best)


def guesses(core: Core, rounds: int) -> Iterator[int]:
    """Move the measured iterate to the solution for each guess, and yield its number of wrong bounds."""
    w, newton = core.point, core.newton
    core.restore()
    core.use(core.whole)
    newton.row_tolerance, newton.column_tolerance = ACCURACY * (1 + w.x_size), ACCURACY * (1 + w.y_size)
    newton.budget = REFINEMENT_STEPS
    guess = ActiveSet(w, core.form.q)
    for _ in range(rounds):
        guess.pin(core.system.diagonal)
        if core.system.factor(RHO, DELTA) < 0:
            return
        yield guess.solve(newton, core.stepper.direction.dxy)


def polish(core: Core, offer: Callable[[Point], bool]) -> None:
    if len(core.form.cones):  # A cone's boundary is curved, so no guess leaves only equations.
        return
    most_wrong = MOST_WRONG
    for wrong in guesses(core, ROUNDS):
        if wrong == 0:
            break
        if wrong > most_wrong or core.newton.error > SINGULAR:
            return
        most_wrong = wrong / 2
    offer(core.point.point())
