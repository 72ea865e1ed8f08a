from ._core cimport Core
from ._errors cimport Errors


cdef record_of(Core core, Errors errors, phase, double primal_step, double dual_step, double threshold)
