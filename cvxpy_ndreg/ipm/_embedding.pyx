"""Directions in the homogeneous model.

It multiplies b, c and the sides by a variable τ, and has one more pair (τ, κ), where κ is the negated duality
gap. Each step is followed by a division by τ, so the iterate is always a point of the problem itself, with
τ = 1. A direction of the model is then an ordinary one plus Δτ times two things: the iterate, which the
division takes out again, and the direction that removes all the residuals and aims at -2 z. The equation of
the gap gives Δτ.
"""

cimport cython

from ..cones._barrier cimport meet
from ..linalg.sparse._vectors cimport Index, inner
from ..machine.platform cimport vectorized
from ._iterate cimport Direction, Iterate


@cython.final
cdef class Embedding:
    """After each factorization, solve for `direction`, the one that goes with τ, and then `find_pivot`."""

    def __init__(self, Iterate point):
        self.point, self.direction = point, Direction(point.form)

    cdef void find_pivot(self) noexcept nogil:
        self.pivot = self.point.complementarity + self.point.kappa
        self.pivot -= residual_effect(self.point, self.direction)

    cdef void add_tau(self, Direction d, double kappa_aim) noexcept nogil:
        """Make d a direction of the model. `dxy` is left without its multiple of the iterate."""
        cdef double change = kappa_aim + d.dual_share * (self.point.complementarity + self.point.kappa)
        change += inner(self.point.z, d.ds) + inner(self.point.s, d.dz)
        d.dtau = (change + residual_effect(self.point, d)) / self.pivot
        d.dkappa = kappa_aim - self.point.kappa * d.dtau
        add_multiple(d, d.dtau, self.direction, self.point)


cdef void limit_tau(Iterate w, Direction d) noexcept nogil:
    """x is divided by τ after the primal step, and y by τ after the dual one."""
    meet(&d.reach.primal, 1, d.dtau, w.kappa, d.dkappa)
    meet(&d.reach.dual, 1, d.dtau, w.kappa, d.dkappa)
    meet(&d.reach.dual, w.kappa, d.dkappa, 1, d.dtau)
    if not w.form.is_linear:  # Q ties the primal step to the dual residual.
        d.reach.primal = d.reach.primal if d.reach.primal.rate > d.reach.dual.rate else d.reach.dual
        d.reach.dual = d.reach.primal


cdef double residual_effect(Iterate w, Direction d) noexcept nogil:
    """The gap is s'z plus a product of the iterate with its residuals. This is that product, for d."""
    cdef Index n = w.form.n
    return inner(d.dxy[:n], w.residual) - inner(d.dxy[n:], w.residual[n:]) + inner(d.dz, w.bound_residual)


cdef vectorized add_multiple(Direction d, double dtau, Direction tau, Iterate w) noexcept nogil:
    cdef Index k
    for k in range(d.dxy.shape[0]):
        d.dxy[k] += dtau * tau.dxy[k]
    for k in range(d.ds.shape[0]):
        d.ds[k] += dtau * (tau.ds[k] + w.s[k])
    for k in range(d.dz.shape[0]):
        d.dz[k] += dtau * (tau.dz[k] + w.z[k])
