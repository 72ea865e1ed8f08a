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
    cdef readonly Index dropped
    cdef readonly double rho, delta
    cdef public bint is_guarded
    cdef readonly Assembly assembly
    cdef Factorization factorization
    cdef int[::1] explicit
    cdef double[::1] theta, nodes, row_work, column_work

    cdef double pivot(self, Index j) noexcept nogil
    cdef void assemble(self, Matrix A, Matrix Q, Assembly assembly, double threshold) noexcept nogil

    cdef void compress(self, const double[::1] v, double[::1] brief) noexcept nogil
    cdef void reduce(self, Matrix A, const double[::1] rhs, double[::1] brief) noexcept nogil
    cdef void recover(self, Matrix A, double[::1] brief, double[::1] v, double[::1] image,
                      bint wants_image) noexcept nogil
    cdef void add_correction(self, Matrix A, double[::1] brief, double[::1] v) noexcept nogil
    cdef void multiply(self, Matrix A, double[::1] brief, double[::1] image) noexcept nogil
    cdef void multiply_explicit(self, Matrix A, double[::1] brief, double[::1] image) noexcept nogil
    cdef int precondition(self, Assembly assembly, double[::1] brief) except -1 nogil
    cdef void pivot_out_coupled(self, double[::1] brief, Index kept) noexcept nogil
    cdef void recover_coupled(self, double[::1] brief, Index kept) noexcept nogil
