"""A kind of cone's part in the step.

Let f be the cone's barrier, so that the central path has z = -μ ∇f(s). A *scaling* is a positive definite Θ
with Θ z = s. A direction is set by its *aim*, the right-hand side of the linearized path:

        Θ⁻¹ Δs + Δz = -target ∇f(s) - present z - second η,

where η is the second-order term of the last direction. In the orthant, Θ = s / z and η = Δs Δz / s.
Substituting this leaves the Newton system for Δx and Δy, since a cone's s is its x.
"""

from libc.math cimport fabs, sqrt

from ..linalg.sparse._vectors cimport Index, reals
from ._cones cimport Cones

# Near a cone's curved boundary, the next step has less room than the products show.
cdef double MOST_FRACTION = 0.99


cdef class Barrier:
    """Serves those of the `cones` that are of its kind. Every pointer is to the entries of cone k.

    A step goes at most `most_fraction` of the way to the boundary, and is shortened until `is_near_path`. A
    barrier that `has_neighbourhood` asks more of that than to be inside. `corrector_flops` is its share of a
    centrality corrector, if that can rival a factorization. The form of a stored aim is its own affair.
    """

    def __init__(self, Cones cones):
        self.cones, self.product, self.most_fraction = cones, reals(cones.count), MOST_FRACTION

    def arrange(self, A, first, chosen, forms):
        """Set `forms` for the `chosen` cones: how each hands its Θ to `Blocks`. Return any terms for that.

        The cones' columns of A begin at `first`.
        """
        raise NotImplementedError

    cdef void scale(self, Index k, const double *s, const double *z, double *diagonal) noexcept nogil:
        """Find Θ, and write it to `blocks` and the Newton system's diagonal. Set product[k], the cone's μ."""

    cdef void aim(self, Index k, Pairs at, Aim aim) noexcept nogil:
        """Replace the direction's Δz by the aim."""

    cdef void aim_within(self, Index k, Pairs at, Band band, double *aim) noexcept nogil:
        """Write the direction's own aim, plus what would bring the products after it within the band."""

    cdef void reduce(self, Index k, double *aim, double *r) noexcept nogil:
        """Take the aim, which this spoils, off the columns' right-hand side r, as `blocks` expects that."""

    cdef void recover(self, Index k, double *dx) noexcept nogil:
        """Turn the solution that `blocks` gave into Δs."""

    cdef double exit_rate(self, Index k, const double *v, const double *d, bint is_dual,
                          double least) noexcept nogil:
        """The inverse of the step at which v + step d leaves the cone, where v is the scaled s or z.

        If that is under `least`, any rate between the two will do.
        """
        return 0

    cdef bint is_near_path(self, Index k, Pairs at, double primal_step, double dual_step,
                           double mu) noexcept nogil:
        """Whether these steps leave the pair central enough, given the μ that they lead to."""
        return True

    cdef void recentre(self, Index k, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        """Move to the central path at μ = s_scale z_scale, keeping s / s_scale - z / z_scale as it is."""


cdef double winner(double lead) noexcept nogil:
    """The positive t with t - 1 / t = lead."""
    cdef double t = fabs(lead) / 2 + sqrt(lead * lead / 4 + 1)
    return t if lead > 0 else 1 / t
