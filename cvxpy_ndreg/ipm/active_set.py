"""Before a warm start, try the last solution's active set.

After a small change to a QP, the same bounds are usually active, or all but a few. Each guess takes one
factorization, and the bounds that it contradicts make the next.
"""

import math

from ._core import Core
from ._termination import Termination
from .polish import DELTA, guesses

ROUNDS = 5
# With a smaller share of curved variables the solution is nearly a vertex, where one wrong bound spoils all.
LEAST_CURVED = 0.25


def has_shortcut(core: Core) -> bool:
    return not len(core.form.cones) and core.form.curved > LEAST_CURVED * core.form.structurals


def take_shortcut(core: Core, termination: Termination, most_rounds: int) -> bool:
    """Tell whether it led to a solution. If not, the iterate is put back as it was."""
    start, last = core.point.saved(), math.inf
    for wrong in guesses(core, min(ROUNDS, most_rounds)):
        termination.measure()
        termination.record(1.0, 1.0, DELTA)
        if wrong == 0 and termination.checks.is_solution(core.point.point()):
            return True
        # A right guess gets a second step, which removes the error of the shifts.
        if wrong > last or wrong == last == 0:
            break
        last = wrong
        core.backend.clock.check()
    core.point.restore(start)
    return False
