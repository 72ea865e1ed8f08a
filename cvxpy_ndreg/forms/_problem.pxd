cimport cython

from ..cones._cones cimport Cones
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class Problem:
    cdef readonly Index m, n, first_cone, first_cone_row
    cdef readonly Cones cones
    cdef readonly Matrix Q, A
    cdef readonly double[::1] c, row_lower, row_upper, lower, upper
    cdef readonly double offset


@cython.final
cdef class Point:
    cdef readonly double[::1] x, y, z


cdef Problem blank_problem(Matrix Q, Matrix A, Cones cones)
cpdef Point zero_point(Index m, Index n)
