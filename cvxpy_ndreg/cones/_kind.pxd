from ..linalg.sparse._vectors cimport Index


cdef struct Cone:
    # One cone of some kind. A kind that is a family tells its members apart by `parameter`.
    Index size
    double parameter


cdef class Kind:
    cdef readonly str name
    cdef readonly bint has_tilt

    cdef Index degree(self, Cone cone) noexcept nogil
    cdef void centre(self, Cone cone, double *e) noexcept nogil
    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil
    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil
    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil
    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil
    cdef void level(self, Cone cone, double *logs) noexcept nogil
    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil


cdef inline void level_all(Index size, double *logs) noexcept nogil:
    """The nearest logs that are all equal. One factor for all its entries leaves any cone as it is."""
    cdef Index t
    cdef double mean = 0
    for t in range(size):
        mean += logs[t] / size
    for t in range(size):
        logs[t] = mean
