from libc.math cimport log2

from ..linalg.sparse._vectors cimport Index, clipped


cdef struct Cone:
    # One cone of some kind. A kind that is a family tells its members apart by `parameter`.
    Index size
    double parameter


cdef struct Shear:
    # Entry `moved` is counted from `slope` times entry `by`.
    Index moved, by
    double slope


cdef class Kind:
    cdef readonly str name
    cdef readonly bint has_tilt, is_blurred

    cdef Index degree(self, Cone cone) noexcept nogil
    cdef void centre(self, Cone cone, double *e) noexcept nogil
    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil
    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil
    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil
    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil
    cdef void level(self, Cone cone, double *logs) noexcept nogil
    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil
    cdef Shear shear(self, Cone cone, const double *logs) noexcept nogil


cdef inline void level_all(Index size, double *logs) noexcept nogil:
    """The nearest logs that are all equal. One factor for all its entries leaves any cone as it is."""
    cdef Index t
    cdef double mean = 0
    for t in range(size):
        mean += logs[t] / size
    for t in range(size):
        logs[t] = mean


cdef inline double tilt_for(double a, double x, double y, double w, double tilt) noexcept nogil:
    """The base-2 logarithm of x's unit over y's, for terms of these sizes in a cone |w| <= x^a y^(1 - a).

    It levels x and y. But if the terms of w cancel, any that levels one of the two with them will do, and the
    nearest to `tilt` is taken. So the square of a vanishing residual keeps the unit of that residual's terms.
    """
    if w > 0 and not log2(w) <= a * log2(x) + (1 - a) * log2(y):
        return clipped(tilt, log2(x / w) / (1 - a), log2(w / y) / a)
    return log2(x / y) if x > 0 and y > 0 else tilt
