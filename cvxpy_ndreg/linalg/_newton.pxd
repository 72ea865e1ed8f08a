cimport cython

from ._assembly cimport Assembly
from ._factorization cimport Factorization
from ._sparse cimport Matrix
from ._vectors cimport Index


@cython.final
cdef class NewtonSystem:
    cdef readonly Matrix A, Q
    cdef readonly Index m, n
    cdef readonly double[::1] diagonal, column_shift, spread
    cdef readonly int[::1] explicit
    cdef readonly Index dropped
    cdef readonly double rho, delta
    cdef public bint is_guarded
    cdef readonly Assembly assembly
    cdef Factorization factorization
    cdef double[::1] theta, clique_theta, nodes, row_work, column_work
    cdef int[::1] loose

    cdef void assemble(self, Matrix A, Matrix Q, Assembly assembly, double threshold) noexcept nogil
    cdef int approximate(self, const double[::1] rhs, double[::1] out) except -1 nogil
    cdef void multiply(self, double[::1] v, double[::1] out) noexcept nogil
    cdef void compress(self, const double[::1] v, double[::1] out) noexcept nogil
    cdef void complete(self, double[::1] brief, double[::1] v) noexcept nogil
