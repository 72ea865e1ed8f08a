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
cdef Matrix with_pattern_of(Matrix M)
cdef bint is_tidy(Matrix M) noexcept
cdef void accumulate(int[::1] counts) noexcept nogil


cdef inline Index entries(Matrix M) noexcept nogil:
    return M.start[M.columns]


cdef inline Index length(Matrix M, Index j) noexcept nogil:
    return M.start[j + 1] - M.start[j]


cdef inline double short_dot(Matrix M, Index j, const double *v) noexcept nogil:
    """Column j times v, which has an entry for each row."""
    cdef Index p
    cdef double total = 0
    for p in range(M.start[j], M.start[j + 1]):
        total += M.value[p] * v[M.index[p]]
    return total


cdef inline void add_short(Matrix M, Index j, double factor, double *v) noexcept nogil:
    """Add factor times column j to v, which has an entry for each row."""
    cdef Index p
    for p in range(M.start[j], M.start[j + 1]):
        v[M.index[p]] += factor * M.value[p]


cdef inline double *tail(double[::1] v, Index first) noexcept nogil:
    """The address of v[first:], which may be empty."""
    return &v[first] if first < v.shape[0] else NULL
