cimport cython

from ..cones._product cimport Product
from ..forms._standard cimport StandardForm
from ..linalg.newton._analysis cimport Analysis
from ..linalg.newton._refinement cimport Refinement
from ..linalg.newton._system cimport NewtonSystem
from ._iterate cimport Iterate
from ._stepper cimport Stepper


@cython.final
cdef class Core:
    cdef readonly StandardForm form
    cdef readonly object backend, clock
    cdef readonly Analysis whole, analysis, precise
    cdef readonly NewtonSystem system
    cdef readonly Refinement newton
    cdef readonly Iterate point
    cdef readonly Stepper stepper
    cdef public double most_extended_flops

    cdef int allocate(self, Product product) except -1
    cpdef int use(self, Analysis analysis) except -1
    cpdef bint extend_precision(self) except -1
    cpdef void restore(self) noexcept
