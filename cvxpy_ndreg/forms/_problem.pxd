cimport cython

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class Problem:
    cdef readonly Index m, n, first_cone
    cdef readonly int[::1] cones
    cdef readonly Matrix Q, A
    cdef readonly double[::1] c, row_lower, row_upper, lower, upper
    cdef readonly double offset


@cython.final
cdef class Point:
    cdef readonly double[::1] x, y, z


cdef int[::1] NO_CONES

cdef Problem blank_problem(Matrix Q, Matrix A, int[::1] cones)
cpdef Point zero_point(Index m, Index n)
