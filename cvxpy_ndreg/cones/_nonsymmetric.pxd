from ._kind cimport Cone, Kind


cdef struct Triple:
    # A vector in the order of the cone's inequality.
    double x, y, w


cdef struct Surface:
    # G at a point, and its derivatives along a direction with r = Δx / x and q = Δy / y:
    #   G' = by_x r + by_y q,      G'' = -bend (r - q)²,      G''' = bend (r - q)² (twist_x r + twist_y q).
    # The weights of the barrier's two logarithms come with it.
    double height, by_x, by_y, bend, twist_x, twist_y, weight_x, weight_y


cdef class Nonsymmetric(Kind):
    cdef int at_x, at_y, at_w
    cdef bint is_two_sided

    cdef double height(self, Cone cone, double x, double y) noexcept nogil
    cdef Surface surface(self, Cone cone, double x, double y) noexcept nogil
    cdef Triple from_dual(self, Cone cone, Triple z) noexcept nogil
    cdef Triple to_dual(self, Cone cone, Triple v) noexcept nogil
    cdef Triple shadow(self, Cone cone, Triple z) noexcept nogil
    cdef double move_inside(self, Cone cone, Triple *v, Triple size, Triple unit) noexcept nogil
    cdef Triple tight(self, Cone cone, Triple v) noexcept nogil
    cdef bint contains(self, Cone cone, Triple v) noexcept nogil
    cdef double crossing(self, Cone cone, Triple v, Triple d, double inside, double outside,
                         double accuracy) noexcept nogil

    cdef inline Triple read(self, const double *v) noexcept nogil:
        return Triple(v[self.at_x], v[self.at_y], v[self.at_w])

    cdef inline void write(self, Triple t, double *v) noexcept nogil:
        v[self.at_x], v[self.at_y], v[self.at_w] = t.x, t.y, t.w

    cdef inline Triple primal(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        return self.from_dual(cone, self.read(v)) if is_dual else self.read(v)


cdef inline Triple along(Triple v, double step, Triple d) noexcept nogil:
    return Triple(v.x + step * d.x, v.y + step * d.y, v.w + step * d.w)


cdef inline Triple times(double factor, Triple v) noexcept nogil:
    return Triple(factor * v.x, factor * v.y, factor * v.w)


cdef inline double dot(Triple a, Triple b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.w * b.w


cdef inline Triple cross(Triple a, Triple b) noexcept nogil:
    return Triple(a.y * b.w - a.w * b.y, a.w * b.x - a.x * b.w, a.x * b.y - a.y * b.x)


cdef inline double share_of(double move, double size) noexcept nogil:
    return move / size if move else 0
