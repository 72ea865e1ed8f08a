"""A residual that is ahead of μ waits for it: with no interior, y is about μ over the primal residual."""

from ._errors cimport Errors
from ._stepper cimport Stepper

cdef double AHEAD = 0.1


cdef void pace(Stepper stepper, Errors errors, double tol) noexcept:
    cdef double enough = max(AHEAD * errors.complementarity, tol)
    stepper.primal_lead = lead(errors.primal, errors.primal_leverage, enough)
    stepper.dual_lead = lead(errors.dual, errors.dual_leverage, enough)


cdef void stop_pacing(Stepper stepper) noexcept:
    stepper.primal_lead = stepper.dual_lead = 0


cdef double lead(double residual, double leverage, double enough) noexcept:
    """How many times larger a residual could be, and still be well ahead of μ or pass the final test."""
    return 1 / max(residual / min(enough, AHEAD), leverage / enough, 1e-300)
