from ._errors cimport Errors
from ._stepper cimport Stepper


cdef void pace(Stepper stepper, Errors errors, double tol) noexcept
cdef void stop_pacing(Stepper stepper) noexcept
