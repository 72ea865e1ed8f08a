"""Newton directions, and steps along them.

A direction is set by its *aim*, the change that it seeks in the products s z:

        z Δs + s Δz = aim,      Δs = E Δx + bound_residual.

Substituting these leaves the Newton system for Δx and Δy.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..forms._standard cimport StandardForm, direction_of
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._vectors cimport Index, assign, clipped, larger, reals, smaller
from ._iterate cimport Iterate


@cython.final
cdef class Direction:
    cdef readonly double[::1] dxy, ds, dz
    cdef double primal_room, dual_room  # The steps that reach the boundary, which may be infinite.
    cdef Index primal_blocker, dual_blocker
    cdef double z_ds, s_dz, ds_dz  # Inner products.

    def __init__(self, StandardForm form):
        self.dxy, self.ds, self.dz = reals(form.n + form.m), reals(form.bounds), reals(form.bounds)

    def longest_steps(self):
        return smaller(self.primal_room, 1), smaller(self.dual_room, 1)

    cdef inline void aim(self, Iterate w, Index k, double change) noexcept nogil:
        """Add bound k to the right-hand side, which `dxy` holds. `dz` holds Δz as it would be at Δx = 0."""
        self.dz[k] = (change - w.z[k] * w.bound_residual[k]) / w.s[k]
        self.dxy[w.form.bounded[k]] -= direction_of(w.form, k) * self.dz[k]

    cdef void complete(self, Iterate w, StandardForm form) noexcept nogil:
        """Once Δx is known, find Δs, Δz and how far they can go."""
        cdef Index k
        cdef double dx, ds, dz, primal_rate = 0, dual_rate = 0, z_ds = 0, s_dz = 0, ds_dz = 0
        for k in range(form.bounds):
            dx = direction_of(form, k) * self.dxy[form.bounded[k]]
            ds, dz = dx + w.bound_residual[k], self.dz[k] - w.z[k] * dx / w.s[k]
            self.ds[k], self.dz[k] = ds, dz
            z_ds, s_dz, ds_dz = z_ds + w.z[k] * ds, s_dz + w.s[k] * dz, ds_dz + ds * dz
            if -ds > primal_rate * w.s[k]:
                primal_rate, self.primal_blocker = -ds / w.s[k], k
            if -dz > dual_rate * w.z[k]:
                dual_rate, self.dual_blocker = -dz / w.z[k], k
        self.z_ds, self.s_dz, self.ds_dz = z_ds, s_dz, ds_dz
        self.primal_room = 1 / primal_rate if primal_rate > 0 else INFINITY
        self.dual_room = 1 / dual_rate if dual_rate > 0 else INFINITY


@cython.final
cdef class Stepper:
    """Finds directions from one iterate. `direction` is the present one, and `trial` a rival to it.

    After `advance`, `dx_size` and `dy_size` are the norms of the direction that was taken.
    """

    cdef readonly Iterate point
    cdef readonly Refinement newton
    cdef readonly Direction direction, trial
    cdef public double dx_size, dy_size

    def __init__(self, Iterate point, Refinement newton):
        self.point, self.newton = point, newton
        self.direction, self.trial = Direction(point.form), Direction(point.form)

    def toward(self, double target, bint refine):
        """The direction that aims every product at `target`."""
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef Index k
        with nogil:
            assign(d.dxy, w.residual)
            for k in range(w.s.shape[0]):
                d.aim(w, k, target - w.s[k] * w.z[k])
            self.solve(d, refine)

    def correct(self, double target, double weight):
        """Mehrotra's corrector: aim at `target`, allowing for the present direction's Δs Δz."""
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef Index k
        with nogil:
            assign(d.dxy, w.residual)
            for k in range(w.s.shape[0]):
                d.aim(w, k, target - w.s[k] * w.z[k] - weight * d.ds[k] * d.dz[k])
            self.solve(d, True)

    def recentre(self, double primal_step, double dual_step, double low, double high, bint refine):
        """Gondzio's corrector, as the trial: after these steps, products should lie in [low, high]."""
        cdef Iterate w = self.point
        cdef Direction d = self.direction, trial = self.trial
        cdef Index k
        cdef double product, push
        primal_step, dual_step = smaller(primal_step, 1), smaller(dual_step, 1)
        with nogil:
            assign(trial.dxy, w.residual)
            for k in range(w.s.shape[0]):
                product = (w.s[k] + primal_step * d.ds[k]) * (w.z[k] + dual_step * d.dz[k])
                push = larger(clipped(product, low, high) - product, -high)
                trial.aim(w, k, w.z[k] * d.ds[k] + w.s[k] * d.dz[k] + push)
            self.solve(trial, refine)

    def accept_trial(self):
        self.direction, self.trial = self.trial, self.direction

    cdef int solve(self, Direction d, bint refine) except -1 nogil:
        self.newton.solve(d.dxy, refine)
        d.complete(self.point, self.point.form)
        return 0

    cpdef double mu_after(self, double primal_step, double dual_step):
        cdef Direction d = self.direction
        cdef double change = primal_step * d.z_ds + dual_step * (d.s_dz + primal_step * d.ds_dz)
        return larger(self.point.complementarity + change, 0) / max(d.ds.shape[0], 1)

    def guarded_steps(self, double share, double least, double most):
        """Mehrotra's step lengths: stop where the blocking product is `share` of the new μ.

        Each step is between the fractions `least` and `most` of the way to the boundary, and at most 1.
        """
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef double primal = smaller(d.primal_room, 1), dual = smaller(d.dual_room, 1)
        cdef double floor = share * self.mu_after(primal, dual), primal_part = most, dual_part = most
        cdef Index k
        if d.primal_room < INFINITY:
            k = d.primal_blocker
            primal_part = 1 - floor / larger(w.s[k] * (w.z[k] + dual * d.dz[k]), 1e-300)
        if d.dual_room < INFINITY:
            k = d.dual_blocker
            dual_part = 1 - floor / larger(w.z[k] * (w.s[k] + primal * d.ds[k]), 1e-300)
        return (smaller(d.primal_room * clipped(primal_part, least, most), 1),
                smaller(d.dual_room * clipped(dual_part, least, most), 1))

    def advance(self, double primal_step, double dual_step):
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef Index k, n = w.form.n
        with nogil:
            self.dx_size = move(w.xy[:n], primal_step, d.dxy[:n])
            self.dy_size = move(w.xy[n:], dual_step, d.dxy[n:])
            for k in range(w.s.shape[0]):
                w.s[k] += primal_step * d.ds[k]
                w.z[k] += dual_step * d.dz[k]


cdef double move(double[::1] v, double step, const double[::1] direction) noexcept nogil:
    """Take the step, and return the norm of the direction."""
    cdef Index k
    cdef double size = 0
    for k in range(v.shape[0]):
        v[k] += step * direction[k]
        size = larger(size, fabs(direction[k]))
    return size
