from libc.string cimport memcpy, memset

ctypedef Py_ssize_t Index

cdef double[::1] reals(Index size)
cdef int[::1] ints(Index size, int value=*)
cdef double[::1] seldom_reals(Index size)
cdef int[::1] seldom_ints(Index size)
cdef Index[::1] offsets(Index size)
cdef double[::1] cloned(const double[::1] source)


cdef inline double larger(double a, double b) noexcept nogil:
    """The larger of the two, or b if either is NaN."""
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double clipped(double value, double lower, double upper) noexcept nogil:
    return smaller(upper, larger(lower, value))


cdef inline void assign(double[::1] target, const double[::1] source) noexcept nogil:
    """Copy all of source to the front of target."""
    assign_at(target, 0, source)


cdef inline void assign_at(double[::1] target, Index first, const double[::1] source) noexcept nogil:
    if source.shape[0]:
        target[first + source.shape[0] - 1] = 0  # Lets a checked build see a target that is too short.
        memcpy(&target[first], &source[0], source.shape[0] * sizeof(double))


cdef inline void clear(double[::1] target) noexcept nogil:
    if target.shape[0]:
        memset(&target[0], 0, target.shape[0] * sizeof(double))


cdef double largest(const double[::1] v) noexcept nogil
cdef double inner(const double[::1] u, const double[::1] v) noexcept nogil
