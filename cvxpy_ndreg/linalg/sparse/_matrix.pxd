cimport cython

from ._vectors cimport Index


@cython.final
cdef class Matrix:
    cdef readonly Index rows, columns
    cdef readonly int[::1] start, index
    cdef readonly double[::1] value

    cpdef Matrix transposed(self)
    cpdef bint has_pattern_of(self, Matrix other)
    cpdef bint equals(self, Matrix other)


cdef Matrix allocate(Index rows, Index columns, Index entries, bint values=*)
cdef void accumulate(int[::1] counts) noexcept nogil


cdef inline Index entries(Matrix M) noexcept nogil:
    return M.start[M.columns]


cdef inline Index length(Matrix M, Index j) noexcept nogil:
    return M.start[j + 1] - M.start[j]


cdef inline double *tail(double[::1] v, Index first) noexcept nogil:
    """The address of v[first:], which may be empty."""
    return &v[first] if first < v.shape[0] else NULL
