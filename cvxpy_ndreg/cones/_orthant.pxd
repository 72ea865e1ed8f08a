cimport cython

from ._cone cimport Cone


@cython.final
cdef class Orthant(Cone):
    pass
