"""Finish on the central path.

Along a curved boundary the objective is flat, so an iterate that is off the path by a share δ is about δ √μ
from the solution. On the path it is about μ from it. Newton's method squares δ.
"""

from ._core import Core
from ._lengths import guarded_steps
from ._loop import Regularization
from ._termination import Termination

STEPS = 2
# μ still falls, so that the verifier finds the new point better.
SIGMA = 0.5
FRACTION = 0.9


def is_worth_centring(core: Core) -> bool:
    """Iterates stray most from the path in these cones. In a large matrix the digit would cost too much."""
    product = core.stepper.product
    return product.has_neighbourhood or (product.cones.is_blurred and not product.corrector_flops)


def centre(termination: Termination, regularization: Regularization) -> None:
    """Take the last iterate, which is a solution, nearer to the path, and offer it again."""
    w, stepper = termination.core.point, termination.core.stepper
    for _ in range(STEPS):
        if not regularization.factorize():
            break
        stepper.toward(SIGMA * w.mu, False)
        stepper.correct(SIGMA * w.mu, 1)
        step = min(guarded_steps(w, stepper.direction, 0, FRACTION, FRACTION))
        w.advance(stepper.direction, step, step)
        w.measure()
    termination.checks.is_solution(w.point())
