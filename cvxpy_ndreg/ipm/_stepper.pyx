"""Newton directions."""

cimport cython

from ..cones._barrier cimport Aim, Band, Limit, Reach, push
from ..cones._product cimport Product
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._runs cimport column_dot
from ..linalg.sparse._vectors cimport Index, assign, smaller
from ..machine.platform cimport vectorized
from ._embedding cimport Embedding, limit_tau
from ._iterate cimport Direction, Iterate, pairs


@cython.final
cdef class Stepper:
    """Finds directions from one iterate. `direction` is the present one, and `trial` a rival to it.

    A residual whose `lead` exceeds 1 falls at the rate of μ, and no faster. In the homogeneous model both do.
    """

    def __init__(self, Iterate point, Refinement newton, Product product):
        self.point, self.newton, self.product, self.direction = point, newton, product, Direction(point.form)

    cpdef int scale(self) except -1:
        """Put diag(Q) + Θ⁻¹ in the Newton system."""
        cdef double[::1] diagonal = self.newton.system.diagonal
        with nogil:
            assign(diagonal, self.point.form.q)
            self.product.scale(tail(self.point.s, 0), tail(self.point.z, 0), tail(diagonal, 0))
        for term in self.product.blocks.terms:
            term.compute(self.newton.clock)
        return self.product.blocks.complete(diagonal)

    cpdef int toward(self, double target, bint refine) except -1:
        """The direction that aims every product at `target`. It is the first after each factorization."""
        if self.point.kappa:
            self.embed()
        self.direction.primal_share = self.direction.dual_share = 1
        return self.redirect(target, 0, refine)

    cpdef int correct(self, double target, double weight) except -1:
        """Mehrotra's corrector: aim at `target`, allowing for the present direction's second-order term."""
        cdef double paced = 1 - target / self.point.mu
        self.direction.primal_share = paced if self.point.kappa or self.primal_lead > 1 else 1
        self.direction.dual_share = paced if self.point.kappa or self.dual_lead > 1 else 1
        return self.redirect(target, weight, True)

    cpdef int recentre(self, double primal_step, double dual_step, double low, double high,
                       bint refine) except -1:
        """Gondzio's corrector, as the trial: after these steps, products should lie in [low, high]."""
        if self.trial is None:
            self.trial = Direction(self.point.form)
        cdef Band band = Band(smaller(primal_step, 1), smaller(dual_step, 1), low, high)
        cdef Iterate w = self.point
        cdef Direction d = self.direction, trial = self.trial
        cdef double product = (1 + band.primal_step * d.dtau) * (w.kappa + band.dual_step * d.dkappa)
        with nogil:
            trial.primal_share, trial.dual_share = d.primal_share, d.dual_share
            self.product.aim_within(pairs(w, d), band, tail(trial.dz, 0))
            self.solve(trial, refine)
            if w.kappa:
                self.embedding.add_tau(trial, w.kappa * d.dtau + d.dkappa + push(product, band))
        return 0

    cdef int redirect(self, double target, double second, bint refine) except -1:
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef double kappa_aim = target - w.kappa - (second * d.dtau * d.dkappa if second else 0)
        with nogil:
            self.product.aim(pairs(w, d), Aim(target, 1, second))
            self.solve(d, refine)
            if w.kappa:
                self.embedding.add_tau(d, kappa_aim)
            measure_reach(self.product, w, d)
        return 0

    cdef int solve(self, Direction d, bint refine) except -1 nogil:
        """Turn the aim that d holds into a direction with Δτ = 0."""
        cdef const double *residual = tail(self.point.bound_residual, 0)
        share_residuals(self.point, d)
        self.product.reduce(pairs(self.point, d), d.primal_share, residual, tail(d.dxy, 0))
        self.newton.solve(d.dxy, refine)
        self.product.recover(pairs(self.point, d), d.primal_share, residual, tail(d.dxy, 0))
        read_cone_multipliers(self.point, d)
        d.dtau = d.dkappa = 0
        return 0

    cdef int embed(self) except -1:
        """Give the homogeneous model the direction that goes with τ."""
        if self.embedding is None:
            self.embedding = Embedding(self.point)
        cdef Direction d = self.embedding.direction
        with nogil:
            d.primal_share = d.dual_share = 1
            self.product.aim(pairs(self.point, d), Aim(0, 2, 0))
            self.solve(d, True)
            self.embedding.find_pivot()
        return 0


cdef void measure_reach(Product product, Iterate w, Direction d) noexcept nogil:
    d.reach = Reach(Limit(0, 0, 0), Limit(0, 0, 0), w.kappa * d.dtau, d.dkappa, d.dtau * d.dkappa)
    product.limit(pairs(w, d), &d.reach)
    if w.kappa:
        limit_tau(w, d)


cdef vectorized share_residuals(Iterate w, Direction d) noexcept nogil:
    cdef Index k
    cdef double dual_share = d.dual_share, primal_share = d.primal_share
    for k in range(w.form.n):
        d.dxy[k] = dual_share * w.residual[k]
    for k in range(w.form.n, d.dxy.shape[0]):
        d.dxy[k] = primal_share * w.residual[k]


cdef void read_cone_multipliers(Iterate w, Direction d) noexcept nogil:
    """Their Δz comes from the dual equations, so that the solve's error falls on the products instead."""
    cdef Index j
    cdef const double *dy = tail(d.dxy, w.form.n)
    for j in range(w.form.lowers, w.form.first_free):
        d.dz[w.form.boxed + j] = d.dual_share * w.residual[j] - column_dot(w.form.A, j, dy)
