"""The paper's Algorithm 1. The default method and the published one differ in the parts plugged in."""

from typing import Protocol

from .regularization import Regularization
from .termination import Ending, Termination


class Method(Protocol):
    def start(self) -> None:
        """Set the first iterate."""

    def find_step(self) -> tuple[float, float]:
        """Solve for the direction with the present factor, and return its primal and dual step lengths."""

    def advance(self, primal_step: float, dual_step: float) -> None:
        """Move along the direction."""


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
