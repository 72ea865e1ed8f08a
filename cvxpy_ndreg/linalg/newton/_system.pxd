cimport cython

from ._assembly cimport Assembly
from ._blocks cimport Blocks
from ..factor._factorization cimport Factorization
from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


@cython.final
cdef class NewtonSystem:
    cdef readonly Matrix A, Q
    cdef readonly Blocks blocks
    cdef list terms, term_slots
    cdef readonly object dense
    cdef object brief_dense
    cdef readonly Index m, n
    cdef readonly double[::1] diagonal, column_shift, row_spread
    cdef readonly bint has_cut_rows, has_blocks, has_terms, has_dense
    cdef double[::1] row_inverse, row_image
    cdef public Index dropped
    cdef readonly double rho, delta
    cdef public bint is_guarded, shifts_by_rows
    cdef readonly bint is_thin
    cdef readonly Assembly assembly
    cdef readonly Factorization factorization
    cdef int[::1] explicit, explicit_runs
    cdef readonly int[::1] skipped
    cdef double[::1] theta, nodes, row_work, column_work

    cpdef use(self, Assembly assembly, Factorization factorization)
    cdef int add_terms(self) except -1
    cdef int multiply_terms(self, double[::1] brief, double[::1] image) except -1
    cpdef cut_rows(self, double[::1] row_spread)
    cpdef void clear_shifts(self) noexcept
    cpdef Index factor(self, double rho, double delta, double threshold=*) except -2
    cdef void assemble(self, Matrix A, Matrix Q, Assembly assembly, double threshold) noexcept nogil


cdef inline double pivot(NewtonSystem system, Index j) noexcept nogil:
    """Column j's diagonal entry in the sparsified system, negated."""
    return system.diagonal[j] + system.rho + system.column_shift[j]
