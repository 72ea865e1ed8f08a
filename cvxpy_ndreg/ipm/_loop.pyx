"""The paper's Algorithm 1. The default method and the published one differ in the parts plugged in."""

from typing import Protocol

from .termination import Ending, Termination


class Method(Protocol):
    def start(self) -> None:
        """Set the first iterate."""

    def find_step(self) -> tuple[float, float]:
        """Solve for the direction with the present factor, and return its primal and dual step lengths."""

    def advance(self, primal_step: float, dual_step: float) -> None:
        """Move along the direction."""


class Regularization(Protocol):
    threshold: float
    """reg_thr."""

    def factorize(self) -> bool:
        """Regularize and factor the Newton system at the present iterate. False if that cannot be done."""

    def backs_off(self) -> bool:
        """Whether the last direction was spoilt, and will be better after factorizing again."""


def run(method: Method, regularization: Regularization, termination: Termination) -> Ending:
    method.start()
    termination.measure()
    while (ending := termination.check()) is None:
        if not regularization.factorize():
            return Ending.STALLED
        primal_step, dual_step = method.find_step()
        if regularization.backs_off():
            continue
        method.advance(primal_step, dual_step)
        termination.measure()
        termination.record(primal_step, dual_step, regularization.threshold)
    return ending
