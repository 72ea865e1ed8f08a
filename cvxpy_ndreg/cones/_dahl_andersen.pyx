"""Dahl and Andersen's step in a cone that is not symmetric.

A pair has the shadows z̃ = -∇f(s), and s̃ with -∇f(s̃) = z. On the central path, s = μ s̃ and z = μ z̃.
Their scaling is the BFGS update of the barrier's Hessian that has both Θ z = s and Θ z̃ = s̃. In the frame
where that Hessian is the identity, with δs = s - μ s̃ and δz = z - μ z̃, it is Θ = W W' for the columns

        s / √(s'z),      δs / √(δs'δz),      b / √μ,

where b is normal to z and z̃, and has a part of 1 along the unit normal to s and s̃. An aim is stored
multiplied by W'. Its second-order term is η = -f'''(s)[Δs, f''(s)⁻¹ Δz] / 2.
"""

cimport cython
from libc.math cimport fabs, sqrt

from ..linalg.newton._blocks cimport FACTORED
from ..linalg.sparse._vectors cimport Index, larger, reals, smaller
from ._barrier cimport Aim, Band, Barrier, Pairs, push
from ._cones cimport Cones
from ._frame cimport (
    Changes, Frame, changes_of, dual_into_frame, frame_at, into_frame, out_of_frame, own_point,
    third_derivative,
)
from ._kind cimport Cone
from ._nonsymmetric cimport Nonsymmetric, Triple, along, cross, dot, times

# The neighbourhood: 3 / s̃'z̃, which is μ on the path, keeps this share of the problem's μ, and that of the
# cone's own. Far from a cone's own path its scaling is poor, and so are the steps that follow.
cdef double NEIGHBOURHOOD = 1e-4, OWN_NEIGHBOURHOOD = 0.1
# Nearer to the path than this, δs and δz are mostly rounding error, and only Θ z = s is asked for.
cdef double ON_PATH = 1e-4
# The longest step is found to this share of itself.
cdef double STEP_ACCURACY = 1e-3
cdef Index MOST_CENTRING_STEPS = 50


cdef struct Scaling:
    # The columns of W in the frame, the cone's own μ, and 3 / s̃'z̃, which is less off the path.
    Frame frame
    Triple first, second, third
    double mu, least


@cython.final
cdef class NonsymmetricBarrier(Barrier):
    cdef Nonsymmetric kind
    cdef double[::1] store
    cdef Scaling *scaling

    def __init__(self, Cones cones, Nonsymmetric kind):
        Barrier.__init__(self, cones)
        self.kind, self.has_neighbourhood = kind, True
        self.store = reals(cones.count * (sizeof(Scaling) // sizeof(double)))
        self.scaling = <Scaling *> &self.store[0]

    def arrange(self, A, first, chosen, forms):
        forms[chosen] = FACTORED
        return []

    cdef void scale(self, Index k, const double *s, const double *z, double *diagonal) noexcept nogil:
        cdef double[9] W
        cdef Scaling *at = self.scaling + k
        at[0] = scaling_of(self.kind, self.cones.cone(k), self.kind.read(s), self.kind.read(z))
        self.kind.write(out_of_frame(&at.frame, at.first), W)
        self.kind.write(out_of_frame(&at.frame, at.second), W + 3)
        self.kind.write(out_of_frame(&at.frame, at.third), W + 6)
        self.blocks.write_factored(k, W, diagonal)
        self.product[k] = at.least

    cdef void aim(self, Index k, Pairs at, Aim aim) noexcept nogil:
        cdef Scaling *W = self.scaling + k
        cdef Frame *f = &W.frame
        cdef Triple total = toward(W, aim.target, aim.present), eta
        cdef Changes ds, dz
        if aim.second:
            ds = changes_of(f, into_frame(f, self.kind.read(at.ds)))
            dz = changes_of(f, dual_into_frame(f, self.kind.read(at.dz)))
            eta = Triple(third_derivative(f, ds, dz, changes_of(f, W.first)),
                         third_derivative(f, ds, dz, changes_of(f, W.second)),
                         third_derivative(f, ds, dz, changes_of(f, W.third)))
            total = along(total, -aim.second, eta)
        at.dz[0], at.dz[1], at.dz[2] = total.x, total.y, total.w

    cdef void aim_within(self, Index k, Pairs at, Band band, double *aim) noexcept nogil:
        """A pair that the steps would take out of the cone counts as having no product left."""
        cdef Scaling *W = self.scaling + k
        cdef Cone cone = self.cones.cone(k)
        cdef Triple ds = self.kind.read(at.ds), dz = self.kind.read(at.dz)
        cdef Triple s = along(self.kind.read(at.s), band.primal_step, ds)
        cdef Triple z = along(self.kind.read(at.z), band.dual_step, dz)
        cdef Triple total = transposed_times(W, dual_into_frame(&W.frame, dz))
        total = along(total, 1, solved(W.first, W.second, W.third, into_frame(&W.frame, ds)))
        cdef double product = dot(s, z) / 3
        if not (self.kind.contains(cone, s) and self.kind.contains(cone, self.kind.from_dual(cone, z))):
            product = smaller(product, 0)
        total = along(total, 1, toward(W, push(product, band), 0))
        aim[0], aim[1], aim[2] = total.x, total.y, total.w

    cdef void reduce(self, Index k, double *aim, double *r) noexcept nogil:
        cdef Scaling *W = self.scaling + k
        cdef Triple scaled = transposed_times(W, dual_into_frame(&W.frame, self.kind.read(r)))
        r[0], r[1], r[2] = scaled.x - aim[0], scaled.y - aim[1], scaled.w - aim[2]

    cdef void recover(self, Index k, double *dx) noexcept nogil:
        self.kind.write(direction_of(self.scaling + k, Triple(dx[0], dx[1], dx[2])), dx)

    cdef double exit_rate(self, Index k, const double *v, const double *d, bint is_dual,
                          double least) noexcept nogil:
        cdef Cone cone = self.cones.cone(k)
        cdef Triple at = self.kind.primal(cone, v, is_dual), move = self.kind.primal(cone, d, is_dual)
        return rate_of(self.kind, cone, at, move, least)

    cdef bint is_near_path(self, Index k, Pairs at, double primal_step, double dual_step,
                           double mu) noexcept nogil:
        """A pair that is at the edge of the neighbourhood already may still lose half of what it has."""
        cdef Cone cone = self.cones.cone(k)
        cdef Triple s = along(self.kind.read(at.s), primal_step, self.kind.read(at.ds))
        cdef Triple z = along(self.kind.read(at.z), dual_step, self.kind.read(at.dz))
        cdef Frame f = frame_at(s, self.kind.surface(cone, s.x, s.y), self.kind.is_two_sided)
        cdef double least = 3 / dot(into_frame(&f, self.kind.shadow(cone, z)), own_point(&f))
        cdef Scaling *W = self.scaling + k
        return (least >= smaller(NEIGHBOURHOOD * mu, W.least / 2)
                and least >= smaller(OWN_NEIGHBOURHOOD, W.least / W.mu / 2) * dot(s, z) / 3)

    cdef void recentre(self, Index k, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        """Follow the cone's own central path down to μ = 1, with Δs = Δz.

        The margins are about 1 / ‖s - z‖² of the entries there, so a very distant pair stops short of it.
        """
        cdef Index _
        cdef Cone cone = self.cones.cone(k)
        cdef double[3] lead
        cdef Scaling W
        cdef Triple d, v = along(times(1 / s_scale, self.kind.read(s)), -1 / z_scale, self.kind.read(z))
        self.kind.write(v, lead)
        cdef double rate, size = sqrt(dot(v, v)), goal = larger(1e-12 * size * size, 1)
        cdef double lift = 1 + size + 2 * larger(self.kind.outside(cone, lead, False), 0)
        cdef Triple dual = times(lift, self.kind.read(&self.cones.centre[self.cones.start[k]]))
        cdef Triple primal = along(v, 1, dual)
        for _ in range(MOST_CENTRING_STEPS):
            W = scaling_of(self.kind, cone, primal, dual)
            if W.mu < 1.1 * goal and W.least > 0.9 * goal:
                break
            d = common_direction(&W, larger(W.mu * (0.05 if W.least > W.mu / 2 else 0.5), goal))
            rate = rate_of(self.kind, cone, self.kind.from_dual(cone, dual), self.kind.from_dual(cone, d),
                           rate_of(self.kind, cone, primal, d, 0.9))
            primal, dual = along(primal, 0.9 / rate, d), along(dual, 0.9 / rate, d)
        self.kind.write(times(s_scale, primal), s)
        self.kind.write(times(z_scale, dual), z)


cdef Scaling scaling_of(Nonsymmetric kind, Cone cone, Triple s, Triple z) noexcept nogil:
    """Here z, δz and s̃ are in units in which μ = 1. Rounding is taken out of s'δz = 0 and z'δs = 0."""
    cdef Scaling W
    W.frame = frame_at(s, kind.surface(cone, s.x, s.y), kind.is_two_sided)
    cdef Triple shadow = into_frame(&W.frame, kind.shadow(cone, z))
    s, z = own_point(&W.frame), dual_into_frame(&W.frame, z)
    W.mu = larger(dot(s, z), 1e-3 * sqrt(dot(z, z))) / 3
    W.least = smaller(3 / fabs(dot(shadow, s)), W.mu)
    cdef Triple dz = times(1 / W.mu, along(z, -dot(s, z) / 3, s)), ds = times(-W.mu, shadow)
    z = along(s, 1, dz)
    ds = along(ds, -dot(ds, z) / 3, s)
    if not (dot(dz, dz) > ON_PATH * ON_PATH and dot(ds, dz) > 0):
        dz = dz if dot(dz, dz) > 1e-24 else Triple(0, 1, 0)
        ds = along(dz, -dot(dz, z) / 3, s)
    cdef Triple normal = cross(s, ds), b = cross(s, dz)
    W.first, W.second = times(1 / sqrt(3 * W.mu), s), times(1 / sqrt(W.mu * dot(ds, dz)), ds)
    W.third = times(sqrt(dot(normal, normal) / W.mu) / dot(normal, b), b)
    return W


cdef inline Triple transposed_times(const Scaling *W, Triple z) noexcept nogil:
    return Triple(dot(W.first, z), dot(W.second, z), dot(W.third, z))


cdef inline Triple toward(const Scaling *W, double target, double present) noexcept nogil:
    """W'(target z̃ - present z). W'z has only a first entry."""
    cdef Triple aim = times(target, transposed_times(W, own_point(&W.frame)))
    aim.x -= present * sqrt(3 * W.mu)
    return aim


cdef inline Triple direction_of(const Scaling *W, Triple u) noexcept nogil:
    """W u, out of the frame."""
    return out_of_frame(&W.frame, along(along(times(u.x, W.first), u.y, W.second), u.w, W.third))


cdef inline Triple solved(Triple a, Triple b, Triple c, Triple v) noexcept nogil:
    """The weights with which a, b and c add up to v."""
    cdef Triple weights = Triple(dot(v, cross(b, c)), dot(v, cross(c, a)), dot(v, cross(a, b)))
    return times(1 / dot(a, cross(b, c)), weights)


cdef Triple common_direction(const Scaling *W, double target) noexcept nogil:
    """The Δs = Δz = W u that aims at the target: (I + W'W) u = aim, by Cholesky's elimination."""
    cdef Triple a = out_of_frame(&W.frame, W.first), b = out_of_frame(&W.frame, W.second)
    cdef Triple c = out_of_frame(&W.frame, W.third), u = toward(W, target, 1)
    cdef double aa = 1 + dot(a, a), ba = dot(b, a) / aa, ca = dot(c, a) / aa
    cdef double bb = 1 + dot(b, b) - ba * ba * aa, cb = (dot(c, b) - ca * ba * aa) / bb
    cdef double cc = 1 + dot(c, c) - ca * ca * aa - cb * cb * bb
    u.y -= ba * u.x
    u.w = (u.w - ca * u.x - cb * u.y) / cc
    u.y = u.y / bb - cb * u.w
    u.x = u.x / aa - ba * u.y - ca * u.w
    return direction_of(W, u)


cdef double rate_of(Nonsymmetric kind, Cone cone, Triple v, Triple d, double least) noexcept nogil:
    """The exit rate, or `least` if that is larger. The step is halved first, to find its order of size."""
    cdef double step = 1 / least
    if kind.contains(cone, along(v, step, d)):
        return least
    while not kind.contains(cone, along(v, step / 2, d)):
        step /= 2
        if step < 1e-12:
            return 1e12
    return 1 / kind.crossing(cone, v, d, step / 2, step, STEP_ACCURACY * step / 2)
