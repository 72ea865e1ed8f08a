"""The power cone, whose entries (x, y, w) have |w| <= x^α y^(1 - α). Its parameter is α.

x and y each have a unit of their own, and w has G of the two.
"""

from libc.math cimport INFINITY, copysign, exp, expm1, fabs, log, log1p, pow, sqrt

from ..linalg.sparse._vectors cimport Index, larger
from ._kind cimport Cone, tilt_for
from ._nonsymmetric cimport Nonsymmetric, Surface, Triple, share_of

from ._dahl_andersen import NonsymmetricBarrier

cdef Index MOST_NEWTON_STEPS = 50
# At this depth, exp(-2 depth) is lost beside 1.
cdef double DEEPEST = 40


cdef class Power(Nonsymmetric):
    def __init__(self):
        self.name, self.has_tilt, self.is_two_sided = "power", True, True
        self.at_x, self.at_y, self.at_w = 0, 1, 2

    def __reduce__(self):
        return "POWER"

    def barrier(self, cones):
        return NonsymmetricBarrier(cones, self)

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        e[0], e[1], e[2] = sqrt(1 + cone.parameter), sqrt(2 - cone.parameter), 0

    cdef double height(self, Cone cone, double x, double y) noexcept nogil:
        return y * pow(x / y, cone.parameter) if y else 0

    cdef Surface surface(self, Cone cone, double x, double y) noexcept nogil:
        cdef double a = cone.parameter, b = 1 - a, G = self.height(cone, x, y)
        return Surface(G, a * G, b * G, a * b * G, 1 + b, 1 + a, b, a)

    cdef Triple from_dual(self, Cone cone, Triple z) noexcept nogil:
        return Triple(z.x / cone.parameter, z.y / (1 - cone.parameter), z.w)

    cdef Triple to_dual(self, Cone cone, Triple v) noexcept nogil:
        return Triple(v.x * cone.parameter, v.y * (1 - cone.parameter), v.w)

    cdef Triple shadow(self, Cone cone, Triple z) noexcept nogil:
        """With |w| = G exp(-σ) and τ = 1 - exp(-2σ), and b = 1 - a, σ is the root of

                σ + a log(1 + b τ / 2a) + b log(1 + a τ / 2b) = depth.

        The left side is concave, so Newton's method climbs to the root from below.
        """
        cdef Index _
        cdef double a = cone.parameter, b = 1 - a, step, tau
        cdef double depth = min(larger(log(self.height(cone, z.x / a, z.y / b) / fabs(z.w)), 1e-16), DEEPEST)
        cdef double sigma = larger(depth / 2, depth - 0.5)
        for _ in range(MOST_NEWTON_STEPS):
            tau = -expm1(-2 * sigma)
            step = depth - sigma - a * log1p(b * tau / (2 * a)) - b * log1p(a * tau / (2 * b))
            step /= 1 + 2 * (1 - tau) * a * b * (1 / (2 * a + b * tau) + 1 / (2 * b + a * tau))
            sigma += step
            if not step > 1e-7 * sigma:
                break
        tau = -expm1(-2 * sigma)
        cdef double x = (2 * a / tau + b) / z.x, y = (2 * b / tau + a) / z.y
        return Triple(x, y, -copysign(self.height(cone, x, y) * exp(-sigma), z.w))

    cdef Triple tight(self, Cone cone, Triple v) noexcept nogil:
        cdef double a = cone.parameter, w = fabs(v.w)
        return Triple(v.y * pow(w / v.y, 1 / a), v.x * pow(w / v.x, 1 / (1 - a)), self.height(cone, v.x, v.y))

    cdef double move_inside(self, Cone cone, Triple *v, Triple size, Triple unit) noexcept nogil:
        """Shrink w, or raise x, or raise y: whichever is the smallest move.

        x and y have no units of their own. Levelled, they have that of w.
        """
        cdef Triple at = Triple(larger(v.x, 0), larger(v.y, 0), v.w), goal = self.tight(cone, at)
        cdef double level = self.height(cone, size.x, size.y), stretch = 1 + unit.w / level if level else 1
        cdef double signs = larger(share_of(at.x - v.x, size.x), share_of(at.y - v.y, size.y)) / stretch
        v[0] = at
        if goal.w >= fabs(at.w):
            return signs
        cdef double least = (fabs(at.w) - goal.w) / (unit.w + size.w)
        cdef double by_x = (goal.x - at.x) / (stretch * size.x) if at.y else INFINITY
        cdef double by_y = (goal.y - at.y) / (stretch * size.y) if at.x else INFINITY
        v.w = copysign(goal.w, at.w)
        if by_x < least:
            least, v[0] = by_x, Triple(goal.x, at.y, at.w)
        if by_y < least:
            least, v[0] = by_y, Triple(at.x, goal.y, at.w)
        return signs + larger(least, 0)

    cdef void level(self, Cone cone, double *logs) noexcept nogil:
        cdef double a = cone.parameter, b = 1 - a
        cdef double excess = (a * logs[0] + b * logs[1] - logs[2]) / (a * a + b * b + 1)
        logs[0], logs[1], logs[2] = logs[0] - a * excess, logs[1] - b * excess, logs[2] + excess

    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil:
        cdef double a = cone.parameter, tilt = tilt_for(a, size[0], size[1], size[2], logs[0] - logs[1])
        logs[0], logs[1] = logs[2] + (1 - a) * tilt, logs[2] - a * tilt


POWER = Power()
