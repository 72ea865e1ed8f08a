"""The paper's Algorithm 1. The default method and the published one differ in the parts plugged in."""

from ._core cimport Core
from ._termination cimport Termination

from ._termination import Ending


def run(Method method, Regularization regularization, Termination termination):
    cdef double primal_step, dual_step
    method.start()
    termination.measure()
    while (ending := termination.check()) is None:
        while True:
            if not regularization.factorize():
                return Ending.STALLED
            primal_step, dual_step = method.find_step()
            if not regularization.backs_off():
                break
        method.advance(primal_step, dual_step)
        termination.measure()
        termination.record(primal_step, dual_step, regularization.threshold)
    return ending


cdef class Method:
    def __init__(self, Core core):
        self.core = core

    cpdef start(self):
        """Set the first iterate."""
        raise NotImplementedError

    cpdef tuple find_step(self):
        """Solve for the direction with the present factor, and return its primal and dual step lengths."""
        raise NotImplementedError

    cpdef advance(self, double primal_step, double dual_step):
        """Move along the direction."""
        self.core.point.advance(self.core.stepper.direction, primal_step, dual_step)


cdef class Regularization:
    """`threshold` is reg_thr."""

    cpdef bint factorize(self) except -1:
        """Regularize and factor the Newton system at the present iterate. False if that cannot be done."""
        raise NotImplementedError

    cpdef bint backs_off(self) except -1:
        """Whether the last direction was too inaccurate, and will be better after factorizing again."""
        return False
