cimport cython

from ...linalg.sparse._vectors cimport Index
from ._blocks cimport Blocks
from ._cone cimport Cone


@cython.final
cdef class SecondOrderCones(Cone):
    cdef readonly Blocks blocks
    cdef Index count, first_pair, first_column
    cdef int[::1] start
    cdef double[::1] w, lam, eta, s_root, z_root, first, second
