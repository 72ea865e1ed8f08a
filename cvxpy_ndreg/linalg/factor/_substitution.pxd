from ._panels cimport Panels


cdef void solve_panels(Panels P, const double *value, double *v) noexcept nogil
