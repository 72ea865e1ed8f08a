"""The geometry that the exponential and the power cone share.

Each is the closure of w <= G(x, y) over x, y > 0, or of |w| <= G(x, y) if it `is_two_sided`, where G is
concave and homogeneous. Its dual is a linear image of it. Its barrier has the degree 3:

        f = -log(G - w) [- log(G + w)] - weight_x log x - weight_y log y.
"""

from libc.math cimport NAN, copysign, fabs, isfinite

from ..linalg.sparse._vectors cimport Index, larger
from ._kind cimport Cone, Kind

# Enough halvings to cross all the digits of a double.
cdef Index MOST_STEPS = 60


cdef class Nonsymmetric(Kind):
    """x, y and w are the entries `at_x`, `at_y` and `at_w`. A kind defines the first seven methods."""

    cdef double height(self, Cone cone, double x, double y) noexcept nogil:
        """G."""
        return NAN

    cdef Surface surface(self, Cone cone, double x, double y) noexcept nogil:
        pass

    cdef Triple from_dual(self, Cone cone, Triple z) noexcept nogil:
        """The linear map that takes the dual cone onto the cone."""
        pass

    cdef Triple to_dual(self, Cone cone, Triple v) noexcept nogil:
        """Its inverse."""
        pass

    cdef Triple shadow(self, Cone cone, Triple z) noexcept nogil:
        """The s with -∇f(s) = z."""
        pass

    cdef double move_inside(self, Cone cone, Triple *v, Triple size, Triple unit) noexcept nogil:
        """`admit`, for a v that is outside the cone."""
        return NAN

    cdef Triple tight(self, Cone cone, Triple v) noexcept nogil:
        """For each entry, the value that would put v on the boundary, or NaN."""
        pass

    cdef Index degree(self, Cone cone) noexcept nogil:
        return 3

    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil:
        return entry != self.at_w

    cdef bint contains(self, Cone cone, Triple v) noexcept nogil:
        """Whether v is in the interior."""
        return v.x > 0 and v.y > 0 and self.height(cone, v.x, v.y) > (fabs(v.w) if self.is_two_sided else v.w)

    cdef double crossing(self, Cone cone, Triple v, Triple d, double inside, double outside,
                         double accuracy) noexcept nogil:
        """A step inside the boundary and within `accuracy` of it, between two on either side of it.

        G - w is concave along the line, so the zero of any tangent is outside, and bounds the search.
        """
        cdef Index _
        cdef double margin, sign, zero, step = (inside + outside) / 2
        cdef Triple at
        cdef Surface G
        for _ in range(MOST_STEPS):
            if fabs(outside - inside) <= accuracy:
                break
            at, margin, zero = along(v, step, d), -1, NAN
            if at.x > 0 and at.y > 0:
                G, sign = self.surface(cone, at.x, at.y), copysign(1, at.w) if self.is_two_sided else 1
                margin = G.height - sign * at.w
                zero = step - margin / (G.by_x * d.x / at.x + G.by_y * d.y / at.y - sign * d.w)
            inside, outside = step if margin > 0 else inside, outside if margin > 0 else step
            if (zero - inside) * (outside - zero) >= 0 and 2 * fabs(zero - step) < fabs(outside - inside):
                outside, step = zero, zero + copysign(accuracy / 2, inside - zero)
            else:
                step = (inside + outside) / 2
        return inside

    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        cdef double[3] centre
        self.centre(cone, centre)
        cdef Triple at = self.primal(cone, v, is_dual), e = self.primal(cone, centre, is_dual)
        cdef double size = fabs(v[0]) + fabs(v[1]) + fabs(v[2]), far = 2 * size
        if not 0 < size < 1e300:
            return size
        while not self.contains(cone, along(at, far, e)):
            far *= 2
        return self.crossing(cone, at, e, far, larger(-at.x / e.x, -at.y / e.y), 1e-15 * size)

    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil:
        """A multiplier is moved as its image in the cone, whose entries have the sizes of their terms."""
        cdef Triple at = self.primal(cone, v, is_dual), sizes = self.read(size), units = self.read(unit)
        if self.contains(cone, at):
            return 0
        if is_dual:
            sizes, units = image_sizes(self, cone, sizes), image_sizes(self, cone, units)
        sizes = Triple(larger(sizes.x, fabs(at.x)), larger(sizes.y, fabs(at.y)), larger(sizes.w, fabs(at.w)))
        cdef double share = self.move_inside(cone, &at, sizes, units)
        if share:
            self.write(self.to_dual(cone, at) if is_dual else at, v)
        return share

    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil:
        """Only for a d that moves a single entry."""
        cdef Triple at = self.read(v), move = self.read(d), goal = self.tight(cone, at)
        if (move.x != 0) + (move.y != 0) + (move.w != 0) != 1:
            return NAN
        if self.is_two_sided:
            goal.w = copysign(goal.w, move.w)
        cdef double step = ((goal.x - at.x) / move.x if move.x else (goal.y - at.y) / move.y if move.y
                            else (goal.w - at.w) / move.w)
        return step if isfinite(step) else NAN


cdef Triple image_sizes(Nonsymmetric kind, Cone cone, Triple size) noexcept nogil:
    cdef Triple a = kind.from_dual(cone, Triple(size.x, 0, 0)), b = kind.from_dual(cone, Triple(0, size.y, 0))
    cdef Triple c = kind.from_dual(cone, Triple(0, 0, size.w))
    return Triple(fabs(a.x) + fabs(b.x) + fabs(c.x), fabs(a.y) + fabs(b.y) + fabs(c.y),
                  fabs(a.w) + fabs(b.w) + fabs(c.w))
