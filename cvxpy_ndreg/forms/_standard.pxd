cimport cython

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index
from ._problem cimport Problem
from ._scaling cimport Scaling


@cython.final
cdef class StandardForm:
    cdef readonly Index m, n, structurals, curved, lowers, bounds
    cdef readonly Matrix A, Q
    cdef readonly double[::1] b, c, q, side
    cdef readonly int[::1] bounded
    cdef readonly double offset, objective_unit
    cdef readonly bint is_linear
    cdef readonly Problem problem
    cdef readonly Scaling scaling

    cdef void fill_matrices(self, Problem p, Scaling scaling) noexcept nogil
    cdef void add_bounds(self, Index j, double lower, double upper, Index *counts) noexcept nogil


cdef inline double direction_of(StandardForm form, Index k) noexcept nogil:
    """1 for a lower bound and -1 for an upper one."""
    return 1.0 if k < form.lowers else -1.0
