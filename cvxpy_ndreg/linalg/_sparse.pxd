cimport cython
from scipy.linalg.cython_blas cimport daxpy, ddot

from ._vectors cimport Index

cdef enum:
    # A column with this many entries in consecutive rows goes to the BLAS.
    RUN = 16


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


cdef inline double column_dot(Matrix M, Index j, const double *v) noexcept nogil:
    """Column j times v, which has an entry for each row."""
    cdef Index p, first = M.start[j], end = M.start[j + 1]
    cdef int count = end - first, one = 1
    cdef double total = 0
    if count >= RUN and M.index[end - 1] - M.index[first] == count - 1:
        return ddot(&count, &M.value[first], &one, <double *> v + M.index[first], &one)
    for p in range(first, end):
        total += M.value[p] * v[M.index[p]]
    return total


cdef inline void add_column(Matrix M, Index j, double factor, double *v) noexcept nogil:
    """Add factor times column j to v, which has an entry for each row."""
    cdef Index p, first = M.start[j], end = M.start[j + 1]
    cdef int count = end - first, one = 1
    cdef double alpha
    if count >= RUN and M.index[end - 1] - M.index[first] == count - 1:
        alpha = factor
        daxpy(&count, &alpha, &M.value[first], &one, v + M.index[first], &one)
        return
    for p in range(first, end):
        v[M.index[p]] += factor * M.value[p]


cdef inline double *tail(double[::1] v, Index first) noexcept nogil:
    """The address of v[first:], which may be empty."""
    return &v[first] if first < v.shape[0] else NULL
