"""The exponential cone, whose entries (w, x, y) have w <= x log(y / x).

Beside a common factor, the shear (w, x, y) → (w + c x, x, y exp(c)) leaves it as it is. So y has a unit of
its own, if w is counted from x log(that unit over x's).
"""

from libc.math cimport INFINITY, NAN, exp, fabs, log, log1p, log2

from ..linalg.sparse._vectors cimport Index, larger, smaller
from ._kind cimport Cone, Shear
from ._nonsymmetric cimport Nonsymmetric, Surface, Triple, share_of

from ._dahl_andersen import NonsymmetricBarrier

cdef Index MOST_HALLEY_STEPS = 10


cdef class Exponential(Nonsymmetric):
    def __init__(self):
        self.name, self.has_tilt, self.at_w, self.at_x, self.at_y = "exponential", True, 0, 1, 2

    def __reduce__(self):
        return "EXPONENTIAL"

    def barrier(self, cones):
        return NonsymmetricBarrier(cones, self)

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        e[0], e[1], e[2] = -0.8278383990656786, 0.8051020015847954, 1.290927709856958

    cdef double height(self, Cone cone, double x, double y) noexcept nogil:
        return x * log(y / x)

    cdef Surface surface(self, Cone cone, double x, double y) noexcept nogil:
        cdef double height = x * log(y / x)
        return Surface(height, height - x, x, x, 1, 2, 1, 1)

    cdef Triple from_dual(self, Cone cone, Triple z) noexcept nogil:
        return Triple(-z.w, z.y, z.w - z.x)

    cdef Triple to_dual(self, Cone cone, Triple v) noexcept nogil:
        return Triple(-v.x - v.w, v.y, -v.x)

    cdef Triple shadow(self, Cone cone, Triple z) noexcept nogil:
        """Its margin G - w is -1 / z.w. That over x is the root ω of ω + log(1 + ω) = depth.

        The guess is the root's series at zero or at infinity, and each step of Halley's cubes its error.
        """
        cdef Index _
        cdef double logarithm = log(z.y / -z.w), depth = larger(logarithm + 1 - z.x / z.w, 1e-16)
        cdef double omega = depth / 2 * (1 + depth / 8) if depth < 3 else depth - log1p(depth)
        cdef double miss, step
        for _ in range(MOST_HALLEY_STEPS):
            miss = depth - omega - log1p(omega)
            step = miss * (1 + omega) / (2 + omega - miss / (4 + 2 * omega))
            omega += step
            if not fabs(step) > 1e-5 * omega:
                break
        cdef double x = -1 / (z.w * omega)
        return Triple(x, (1 + 1 / omega) / z.y, x * (depth - omega - logarithm) + 1 / z.w)

    cdef Triple tight(self, Cone cone, Triple v) noexcept nogil:
        return Triple(NAN, v.x * exp(v.w / v.x), self.height(cone, v.x, v.y))

    cdef double move_inside(self, Cone cone, Triple *v, Triple size, Triple unit) noexcept nogil:
        """Go to the face x = 0, or lower w, or raise y: whichever is the smallest move.

        Raising y by some share is worth as much as lowering w by that share of x, so x counts in w's size.
        """
        cdef Triple at = v[0], goal = self.tight(cone, at)
        cdef double size_w = unit.w + size.w + size.x
        cdef double least = max(share_of(fabs(at.x), unit.x + size.x), share_of(larger(at.w, 0), size_w),
                                share_of(larger(-at.y, 0), unit.y + size.y))
        v[0] = Triple(0, larger(at.y, 0), smaller(at.w, 0))
        cdef double by_w = (at.w - goal.w) / size_w if at.x > 0 and at.y > 0 else INFINITY
        cdef double by_y = share_of(goal.y - at.y, size.y) if at.x > 0 else INFINITY
        if by_w < least:
            least, v[0] = by_w, Triple(at.x, at.y, goal.w)
        if by_y < least:
            least, v[0] = by_y, Triple(at.x, goal.y, at.w)
        return larger(least, 0)

    cdef void level(self, Cone cone, double *logs) noexcept nogil:
        logs[0] = logs[1] = (logs[0] + logs[1]) / 2

    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil:
        if size[1] > 0 and size[2] > 0:
            logs[2] = logs[1] + log2(size[2] / size[1])

    cdef Shear shear(self, Cone cone, const double *logs) noexcept nogil:
        return Shear(0, 1, (logs[2] - logs[1]) * log(2))


EXPONENTIAL = Exponential()
