"""The algebra of one second-order cone. A vector v = (v0, v1) has `size` entries, and lies in the cone if
both its eigenvalues, v0 ± ‖v1‖, are nonnegative. J = diag(1, -I) and e = (1, 0).
"""

from libc.math cimport sqrt

from ..linalg.sparse._vectors cimport Index


cdef inline double tail_dot(Index size, const double *u, const double *v) noexcept nogil:
    cdef Index k
    cdef double total = 0
    if size == 3:
        return u[1] * v[1] + u[2] * v[2]
    for k in range(1, size):
        total += u[k] * v[k]
    return total


cdef inline double tail_norm(Index size, const double *v) noexcept nogil:
    return sqrt(tail_dot(size, v, v))


cdef inline double root_det(Index size, const double *v) noexcept nogil:
    """The geometric mean of the eigenvalues. The smaller is not taken for less than its rounding error."""
    cdef double norm = tail_norm(size, v)
    return sqrt(max(v[0] - norm, 1e-16 * v[0]) * (v[0] + norm))


cdef inline void add_product(Index size, double factor, const double *u, const double *v,
                             double *out) noexcept nogil:
    """out += factor u ∘ v, where u ∘ v = (u'v, u0 v1 + v0 u1)."""
    cdef Index k
    out[0] += factor * (u[0] * v[0] + tail_dot(size, u, v))
    for k in range(1, size):
        out[k] += factor * (u[0] * v[k] + v[0] * u[k])


cdef inline void divide(Index size, const double *u, double det, double *v) noexcept nogil:
    """Replace v by the solution x of u ∘ x = v, given det u."""
    cdef Index k
    cdef double head = (u[0] * v[0] - tail_dot(size, u, v)) / det, inverse = 1 / u[0]
    v[0] = head
    for k in range(1, size):
        v[k] = (v[k] - head * u[k]) * inverse


cdef inline void boost(Index size, const double *w, double sign, double factor, const double *v,
                       double *out) noexcept nogil:
    """out = factor B v, or with B⁻¹ if sign is -1. B is the hyperbolic rotation that takes e to w:

            B = (e + w)(e + w)' / (1 + w0) - J,      det w = 1.
    """
    cdef Index k
    cdef double along = sign * tail_dot(size, w, v), shift = sign * (v[0] + along / (1 + w[0]))
    out[0] = factor * (w[0] * v[0] + along)
    for k in range(1, size):
        out[k] = factor * (v[k] + shift * w[k])


cdef inline double leaving_rate(Index size, const double *v, double root, const double *d) noexcept nogil:
    """The inverse of the step at which v + step d leaves the cone, given `root_det` of v.

    The rotation that takes v to a multiple of e turns this into the least eigenvalue of d.
    """
    cdef Index k
    cdef double head = (v[0] * d[0] - tail_dot(size, v, d)) / root
    cdef double shift = (head + d[0]) / (v[0] + root), total = 0
    for k in range(1, size):
        total += (d[k] - shift * v[k]) * (d[k] - shift * v[k])
    return (sqrt(total) - head) / root


cdef inline void set_eigenvalues(Index size, double *v, double norm, double high, double low) noexcept nogil:
    """Give v these eigenvalues in place of v0 + norm and v0 - norm, where norm is ‖v1‖."""
    cdef Index k
    cdef double factor = (high - low) / (2 * norm) if norm > 0 else 0
    v[0] = (high + low) / 2
    for k in range(1, size):
        v[k] *= factor
