cimport cython

from ..cones._product cimport Product
from ..linalg.newton._refinement cimport Refinement
from ._embedding cimport Embedding
from ._iterate cimport Direction, Iterate


@cython.final
cdef class Stepper:
    cdef readonly Iterate point
    cdef readonly Refinement newton
    cdef readonly Product product
    cdef readonly Direction direction, trial
    cdef public double primal_lead, dual_lead
    cdef Embedding embedding

    cpdef int scale(self) except -1
    cpdef int toward(self, double target, bint refine) except -1
    cpdef int correct(self, double target, double weight) except -1
    cpdef int recentre(self, double primal_step, double dual_step, double low, double high,
                       bint refine) except -1
    cdef int redirect(self, double target, double second, bint refine) except -1
    cdef int solve(self, Direction d, bint refine) except -1 nogil
    cdef int embed(self) except -1


cdef void measure_reach(Product product, Iterate w, Direction d) noexcept nogil
