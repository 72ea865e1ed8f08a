"""Newton directions, and steps along them.

A direction is set by its *aim*, the change that it seeks in the products s z:

        z Δs + s Δz = aim,      Δs = E Δx + bound_residual.

Substituting these leaves the Newton system for Δx and Δy.
"""

cimport cython
from libc.math cimport INFINITY

from ..forms._standard cimport StandardForm, direction_of
from ..linalg._refinement cimport Refinement
from ..linalg._vectors cimport Index, assign, clipped, larger, largest, reals, smaller
from ._iterate cimport Iterate


@cython.final
cdef class Direction:
    cdef readonly double[::1] dxy, ds, dz
    cdef double primal_room, dual_room  # The steps that reach the boundary, which may be infinite.
    cdef Index primal_blocker, dual_blocker

    def __init__(self, StandardForm form):
        self.dxy, self.ds, self.dz = reals(form.n + form.m), reals(form.bounds), reals(form.bounds)

    def longest_steps(self):
        return smaller(self.primal_room, 1), smaller(self.dual_room, 1)


@cython.final
cdef class Stepper:
    """Finds directions from one iterate. `direction` is the present one, and `trial` a rival to it.

    After `advance`, `dx_size` and `dy_size` are the norms of the direction that was taken.
    """

    cdef readonly Iterate point
    cdef readonly Refinement newton
    cdef readonly Direction direction, trial
    cdef public double dx_size, dy_size
    cdef double[::1] aim, rhs

    def __init__(self, Iterate point, Refinement newton):
        self.point, self.newton = point, newton
        self.direction, self.trial = Direction(point.form), Direction(point.form)
        self.aim, self.rhs = reals(point.form.bounds), reals(point.form.n + point.form.m)

    def toward(self, double target, bint refine):
        """The direction that aims every product at `target`."""
        cdef Iterate w = self.point
        cdef Index k
        with nogil:
            for k in range(w.s.shape[0]):
                self.aim[k] = target - w.s[k] * w.z[k]
            self.solve(w, w.form, self.direction, refine)

    def correct(self, double target, double weight):
        """Mehrotra's corrector: aim at `target`, allowing for the present direction's Δs Δz."""
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef Index k
        with nogil:
            for k in range(w.s.shape[0]):
                self.aim[k] = target - w.s[k] * w.z[k] - weight * d.ds[k] * d.dz[k]
            self.solve(w, w.form, d, True)

    def recentre(self, double primal_step, double dual_step, double low, double high, bint refine):
        """Gondzio's corrector, as the trial: after these steps, products should lie in [low, high]."""
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef Index k
        cdef double product
        primal_step, dual_step = smaller(primal_step, 1), smaller(dual_step, 1)
        with nogil:
            for k in range(w.s.shape[0]):
                product = (w.s[k] + primal_step * d.ds[k]) * (w.z[k] + dual_step * d.dz[k])
                self.aim[k] += larger(clipped(product, low, high) - product, -high)
            self.solve(w, w.form, self.trial, refine)

    def accept_trial(self):
        self.direction, self.trial = self.trial, self.direction

    cdef int solve(self, Iterate w, StandardForm form, Direction d, bint refine) except -1 nogil:
        cdef Index k
        cdef double ds, dz, primal_rate = 0, dual_rate = 0
        assign(self.rhs, w.residual)
        for k in range(form.bounds):
            self.rhs[form.bounded[k]] -= (direction_of(form, k) * w.inverse_s[k]
                                          * (self.aim[k] - w.z[k] * w.bound_residual[k]))
        self.newton.solve(self.rhs, d.dxy, refine)
        for k in range(form.bounds):
            ds = d.ds[k] = direction_of(form, k) * d.dxy[form.bounded[k]] + w.bound_residual[k]
            dz = d.dz[k] = (self.aim[k] - w.z[k] * ds) * w.inverse_s[k]
            if -ds > primal_rate * w.s[k]:
                primal_rate, d.primal_blocker = -ds / w.s[k], k
            if -dz > dual_rate * w.z[k]:
                dual_rate, d.dual_blocker = -dz / w.z[k], k
        d.primal_room = 1 / primal_rate if primal_rate > 0 else INFINITY
        d.dual_room = 1 / dual_rate if dual_rate > 0 else INFINITY
        return 0

    cpdef double mu_after(self, double primal_step, double dual_step):
        cdef Iterate w = self.point
        cdef Direction d = self.direction
        cdef Index k
        cdef double total = 0
        with nogil:
            for k in range(w.s.shape[0]):
                total += (w.s[k] + primal_step * d.ds[k]) * (w.z[k] + dual_step * d.dz[k])
        return larger(total, 0) / max(w.s.shape[0], 1)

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
            for k in range(n):
                w.xy[k] += primal_step * d.dxy[k]
            for k in range(n, w.xy.shape[0]):
                w.xy[k] += dual_step * d.dxy[k]
            for k in range(w.s.shape[0]):
                w.s[k] += primal_step * d.ds[k]
                w.z[k] += dual_step * d.dz[k]
            self.dx_size, self.dy_size = largest(d.dxy[:n]), largest(d.dxy[n:])
