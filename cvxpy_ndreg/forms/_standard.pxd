cimport cython

from ..cones._cones cimport Cones
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index
from ._problem cimport Problem
from ._scaling cimport Scaling


@cython.final
cdef class StandardForm:
    cdef readonly Index m, n, structurals, curved, boxed, lowers, bounds, pairs, degree, first_free
    cdef readonly Matrix A, Q
    cdef readonly double[::1] b, c, q, side, unit, row_unit
    cdef readonly int[::1] source, is_boxed_in
    cdef readonly Cones cones
    cdef readonly object dense
    cdef int[::1] A_runs, Q_runs
    cdef readonly double offset, objective_unit
    cdef readonly bint is_linear

    cdef Index arrange(self, Problem p, bint boxes_free) except -1
    cdef void fill_columns(self, Problem p, Scaling scaling, double box) noexcept nogil
    cdef int fill_quadratic(self, Problem p) except -1
    cdef place_dense(self, dense, Scaling scaling)


cdef inline double direction_of(StandardForm form, Index k) noexcept nogil:
    """-1 if pair k is an upper bound's, and otherwise 1."""
    return -1.0 if k < form.boxed else 1.0


cdef inline Index column_of(StandardForm form, Index k) noexcept nogil:
    return k if k < form.boxed else k - form.boxed
