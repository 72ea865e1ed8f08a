"""Coordinates in which the Hessian of a `Nonsymmetric` cone's barrier, at one point, is the identity.

Near the boundary that Hessian has a condition of 1 / μ², so it is never formed. With r = Δx / x, q = Δy / y,
and P the relative change in each margin G ∓ w, it is the sum of squares

        P₁² + P₂² + bend (1 / margin₁ + 1 / margin₂) (r - q)² + weight_x r² + weight_y q²,

which is reduced to three squares by hand. A vector in the frame is a `Triple` too.
"""

from libc.math cimport fabs, hypot, sqrt

from ._nonsymmetric cimport Surface, Triple


cdef struct Frame:
    Surface G
    double x, y
    # The inverses of the two margins, of which the second is 0 in a one-sided cone, and their norm.
    double upper, lower, norm
    # The coordinates are (a r + b D, c D, norm (lean G' - Δw)), where D = r - q.
    double a, b, c, lean


cdef struct Changes:
    # The relative changes along a direction: of x, of y, their difference, and of the two margins.
    double r, q, D, upper, lower


cdef inline Frame frame_at(Triple s, Surface G, bint is_two_sided) noexcept nogil:
    """A margin is not taken for less than its rounding error."""
    cdef double least = 1e-16 * (fabs(G.height) + G.by_y), upper = 1 / max(G.height - s.w, least)
    cdef double lower = 1 / max(G.height + s.w, least) if is_two_sided else 0
    cdef double norm = hypot(upper, lower) if is_two_sided else upper
    cdef double both = 2 * upper * lower / norm, on_r = both * G.height, on_D = both * G.by_y
    cdef double a = sqrt(on_r * on_r + G.weight_x + G.weight_y), b = -(on_r * on_D + G.weight_y) / a
    cdef double c = sqrt(on_D * on_D + G.weight_y - b * b + G.bend * (upper + lower))
    return Frame(G, s.x, s.y, upper, lower, norm, a, b, c, (upper - lower) / norm * (upper + lower) / norm)


cdef inline Triple into_frame(const Frame *f, Triple d) noexcept nogil:
    cdef double r = d.x / f.x, D = r - d.y / f.y
    return Triple(f.a * r + f.b * D, f.c * D, f.norm * (f.lean * (f.G.height * r - f.G.by_y * D) - d.w))


cdef inline Triple out_of_frame(const Frame *f, Triple v) noexcept nogil:
    cdef double D = v.y / f.c, r = (v.x - f.b * D) / f.a
    return Triple(f.x * r, f.y * (r - D), f.lean * (f.G.height * r - f.G.by_y * D) - v.w / f.norm)


cdef inline Triple dual_into_frame(const Frame *f, Triple z) noexcept nogil:
    """The transpose of `out_of_frame`."""
    cdef double on_r = (f.x * z.x + f.y * z.y + f.lean * f.G.height * z.w) / f.a
    return Triple(on_r, -(f.y * z.y + f.lean * f.G.by_y * z.w + f.b * on_r) / f.c, -z.w / f.norm)


cdef inline Triple own_point(const Frame *f) noexcept nogil:
    """The frame's own s, in the frame. It is also -∇f(s) there, and has a length of √3."""
    return Triple(f.a, 0, (f.upper - f.lower) / f.norm)


cdef inline Changes changes_of(const Frame *f, Triple v) noexcept nogil:
    cdef double D = v.y / f.c, r = (v.x - f.b * D) / f.a, upper = f.upper / f.norm, lower = f.lower / f.norm
    cdef double rise = 2 * upper * f.lower * (f.G.height * r - f.G.by_y * D)
    return Changes(r, r - D, D, upper * v.w + lower * rise, upper * rise - lower * v.w)


cdef inline double third_derivative(const Frame *f, Changes u, Changes v, Changes w) noexcept nogil:
    """-f'''[u, v, w] / 2."""
    cdef double bent = u.D * v.D * twisted(f, w) + v.D * w.D * twisted(f, u) + w.D * u.D * twisted(f, v)
    return (f.G.bend * bent / 2 + u.upper * v.upper * w.upper + u.lower * v.lower * w.lower
            + f.G.weight_x * u.r * v.r * w.r + f.G.weight_y * u.q * v.q * w.q)


cdef inline double twisted(const Frame *f, Changes u) noexcept nogil:
    return ((f.upper + f.lower) * (f.G.twist_x * u.r + f.G.twist_y * u.q) / 3
            + f.upper * u.upper + f.lower * u.lower)
