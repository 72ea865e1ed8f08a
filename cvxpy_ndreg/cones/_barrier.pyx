"""What the method asks of a cone.

With the Nesterov-Todd scaling W, for which λ = W z = W⁻¹ s, a direction is set by its *aim*: the change that
it seeks in the products,

        λ ∘ (W⁻¹ Δs + W Δz) = aim.

In the orthant this is z Δs + s Δz = aim. Substituting it leaves the Newton system for Δx and Δy, with Θ = W².
"""

from libc.math cimport fabs, sqrt

from .._iterate cimport Direction, Iterate


cdef class Cone:
    """Works on its own range of the pairs (s, z). Until `recover`, a direction's `dz` holds its aim."""

    cdef void scale(self, Iterate w, double[::1] diagonal) noexcept nogil:
        """Find W, and put Θ⁻¹ in the Newton system, whose diagonal holds that of Q."""

    cdef void aim(self, Iterate w, Direction d, double target, double present, double second) noexcept nogil:
        """aim = target e - present λ ∘ λ - second (W⁻¹ Δs) ∘ (W Δz), where Δs and Δz are d's own."""

    cdef void aim_within(self, Iterate w, Direction d, Direction trial, Band band) noexcept nogil:
        """Give the trial d's aim, plus what would bring the products after d within the band."""

    cdef void reduce(self, Iterate w, Direction d) noexcept nogil:
        """Add the aim to the Newton system's right-hand side, which `dxy` holds."""

    cdef void recover(self, Iterate w, Direction d) noexcept nogil:
        """Once `dxy` holds the solution, find Δs and Δz."""

    cdef void limit(self, Iterate w, Direction d) noexcept nogil:
        """Tighten d's limits by this cone's boundary, and add to its inner products."""

    cdef void limit_blends(self, const double[::1] v, const double[::1] present, const double[::1] trial,
                           Iterate w, Blends *blends) noexcept nogil:
        """Tighten the limits on blends of two directions from v, which is s or z."""

    cdef void recentre(self, Iterate w, double s_scale, double z_scale) noexcept nogil:
        """Move to where s ∘ z = s_scale z_scale e, keeping s / s_scale - z / z_scale as it is."""


cdef double winner(double lead) noexcept nogil:
    """The positive t with t - 1 / t = lead."""
    cdef double t = fabs(lead) / 2 + sqrt(lead * lead / 4 + 1)
    return t if lead > 0 else 1 / t
