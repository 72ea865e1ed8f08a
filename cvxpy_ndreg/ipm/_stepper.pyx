"""Newton directions, and steps along them.

The homogeneous model multiplies b, c and the sides by a variable τ, and has one more pair (τ, κ), where κ is
the negated duality gap. Each step is followed by a division by τ, so the iterate is always a point of the
problem itself, with τ = 1. A direction of the model is then an ordinary one plus Δτ times two things: the
iterate, which the division takes out again, and the direction that removes all the residuals and aims at
-2 s ∘ z. The equation of the gap gives Δτ.
"""

cimport cython
from libc.math cimport fabs

from ..forms._standard cimport StandardForm
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._runs cimport Run, add_dot, count_runs, run_at
from ..linalg.sparse._vectors cimport Index, assign, clipped, inner, larger, smaller
from ..machine.platform cimport reordered, vectorized
from ._iterate cimport Direction, Iterate, Limit, Pair, meet
from .cones._cone cimport BLENDS, Band, Blends, meet_blends, push
from .cones._orthant cimport Orthant
from .cones._second_order cimport SecondOrderCones


@cython.final
cdef class Stepper:
    """Finds directions from one iterate. `direction` is the present one, and `trial` a rival to it.

    A residual whose `lead` exceeds 1 falls at the rate of μ, and no faster. In the homogeneous model both do.
    After `advance`, `dx_size` and `dy_size` are the norms of the direction that was taken, and `step_length`
    is the shorter of its two steps.
    """

    def __init__(self, Iterate point, Refinement newton, SecondOrderCones cones):
        self.point, self.newton, self.orthant, self.cones = point, newton, Orthant(), cones
        self.direction = Direction(point.form)

    cdef Direction spare(self):
        """Between steps the trial holds only the previous iterate, so it may be given away or freed."""
        if self.trial is None:
            self.trial = Direction(self.point.form)
        return self.trial

    cdef tuple take_previous(self):
        """The iterate before the last `advance`, as `Iterate.saved` would have given it."""
        cdef Direction previous = self.trial
        self.trial = None
        return previous.dxy, previous.ds, previous.dz

    cpdef int scale(self) except -1:
        """Put diag(Q) + Θ⁻¹ in the Newton system."""
        if self.point.form.is_brief:
            self.write_diagonal(self.newton.system.diagonal)
        else:
            with nogil:
                self.write_diagonal(self.newton.system.diagonal)
        if self.cones.count:
            self.newton.system.assembly.follow(self.point.form.Q, self.cones.blocks.A,
                                               self.cones.blocks.changing)
        return 0

    cdef void write_diagonal(self, double[::1] diagonal) noexcept nogil:
        assign(diagonal, self.point.form.q)
        self.orthant.scale(self.point, diagonal)
        self.cones.scale(self.point, diagonal)

    cpdef int toward(self, double target, bint refine) except -1:
        """The direction that aims every product at `target`. It is the first after each factorization."""
        if self.point.kappa:
            self.prepare_tau()
        self.direction.primal_share = self.direction.dual_share = 1
        return self.redirect(target, 0, refine)

    cpdef int correct(self, double target, double weight) except -1:
        """Mehrotra's corrector: aim at `target`, allowing for the present direction's Δs ∘ Δz."""
        cdef double paced = 1 - target / self.point.mu
        self.direction.primal_share = paced if self.point.kappa or self.primal_lead > 1 else 1
        self.direction.dual_share = paced if self.point.kappa or self.dual_lead > 1 else 1
        return self.redirect(target, weight, True)

    cdef int redirect(self, double target, double second, bint refine) except -1:
        if self.point.form.is_brief:
            return self.aim(self.direction, target, second, refine)
        with nogil:
            return self.aim(self.direction, target, second, refine)

    cpdef int recentre(self, double primal_step, double dual_step, double low, double high,
                       bint refine) except -1:
        """Gondzio's corrector, as the trial: after these steps, products should lie in [low, high]."""
        cdef Band band = Band(smaller(primal_step, 1), smaller(dual_step, 1), low, high)
        cdef Iterate w = self.point
        cdef Direction d = self.direction, trial = self.spare()
        cdef double product = (1 + band.primal_step * d.dtau) * (w.kappa + band.dual_step * d.dkappa)
        with nogil:
            trial.primal_share, trial.dual_share = d.primal_share, d.dual_share
            self.orthant.aim_within(w, d, trial, band)
            self.cones.aim_within(w, d, trial, band)
            self.solve(trial, refine)
            self.move_tau(trial, w.kappa * d.dtau + d.dkappa + push(product, band))
        return 0

    cpdef double blend_trial(self) noexcept:
        """Take the share of the trial that allows the longest steps, as Colombo and Gondzio do.

        Return the length that the two steps gain. In an LP, the primal and the dual part each have a share.
        """
        cdef Iterate w = self.point
        cdef Direction d = self.direction, trial = self.trial
        cdef Blends primal = unlimited(), dual = unlimited()
        cdef Index p, q, n = w.form.n
        with nogil:
            self.orthant.limit_blends(w.s, d.ds, trial.ds, w, &primal)
            self.orthant.limit_blends(w.z, d.dz, trial.dz, w, &dual)
            self.cones.limit_blends(w.s, d.ds, trial.ds, w, &primal)
            self.cones.limit_blends(w.z, d.dz, trial.dz, w, &dual)
            if w.kappa:
                meet_blends(&primal, -d.dtau, -trial.dtau)
                meet_blends(&dual, larger(-d.dtau, -d.dkappa / w.kappa),
                            larger(-trial.dtau, -trial.dkappa / w.kappa))
        if w.kappa or not w.form.is_linear:
            p = q = best_blend(primal, dual)
        else:
            p, q = best_blend(primal, primal), best_blend(dual, dual)
        cdef double gain = 1 / primal.rate[p] + 1 / dual.rate[q]
        gain -= 1 / larger(d.primal.rate, 1) + 1 / larger(d.dual.rate, 1)
        if not gain > 0:
            return 0
        self.direction, self.trial = trial, d
        with nogil:
            mix(trial.dxy, d.dxy, p, 0, n)
            mix(trial.ds, d.ds, p, 0, w.form.pairs)
            mix(trial.dxy, d.dxy, q, n, n + w.form.m)
            mix(trial.dz, d.dz, q, 0, w.form.pairs)
            trial.dtau += (d.dtau - trial.dtau) * p / BLENDS
            trial.dkappa += (d.dkappa - trial.dkappa) * p / BLENDS
            self.limit(trial)
        return gain

    cdef int aim(self, Direction d, double target, double second, bint refine) except -1 nogil:
        cdef double kappa_aim = target - self.point.kappa - (second * d.dtau * d.dkappa if second else 0)
        self.orthant.aim(self.point, d, target, 1, second)
        self.cones.aim(self.point, d, target, 1, second)
        self.solve(d, refine)
        self.move_tau(d, kappa_aim)
        self.limit(d)
        return 0

    cdef int solve(self, Direction d, bint refine) except -1 nogil:
        """Turn an aim into a direction."""
        share_residuals(self.point, d)
        self.orthant.reduce(self.point, d)
        self.cones.reduce(self.point, d)
        self.newton.solve(d.dxy, refine)
        self.orthant.recover(self.point, d)
        self.cones.recover(self.point, d)
        return 0

    cdef void limit(self, Direction d) noexcept nogil:
        cdef double kappa = self.point.kappa
        d.primal = d.dual = Limit(0, 0, 0)
        d.z_ds, d.s_dz, d.ds_dz = kappa * d.dtau, d.dkappa, d.dtau * d.dkappa
        self.orthant.limit(self.point, d)
        self.cones.limit(self.point, d)
        if kappa:  # x is divided by τ after the primal step, and y by τ after the dual one.
            meet(&d.primal, 1, d.dtau, kappa, d.dkappa)
            meet(&d.dual, 1, d.dtau, kappa, d.dkappa)
            meet(&d.dual, kappa, d.dkappa, 1, d.dtau)
        if kappa and not self.point.form.is_linear:  # Q ties the primal step to the dual residual.
            d.primal = d.dual = d.primal if d.primal.rate > d.dual.rate else d.dual

    cdef int prepare_tau(self) except -1:
        cdef Iterate w = self.point
        if self.tau_direction is None:
            self.tau_direction = Direction(w.form)
        cdef Direction d = self.tau_direction
        with nogil:
            d.primal_share = d.dual_share = 1
            self.orthant.aim(w, d, 0, 2, 0)
            self.cones.aim(w, d, 0, 2, 0)
            self.solve(d, True)
            self.tau_pivot = w.complementarity + w.kappa - residual_effect(w, d)
        return 0

    cdef void move_tau(self, Direction d, double kappa_aim) noexcept nogil:
        """Make d a direction of the homogeneous model. `dxy` is left without its multiple of the iterate."""
        cdef double dtau, change = kappa_aim + d.dual_share * (self.point.complementarity + self.point.kappa)
        d.dtau = d.dkappa = 0
        if not self.point.kappa:
            return
        change += inner(self.point.z, d.ds) + inner(self.point.s, d.dz)
        dtau = (change + residual_effect(self.point, d)) / self.tau_pivot
        d.dtau, d.dkappa = dtau, kappa_aim - self.point.kappa * dtau
        add_tau_direction(d, dtau, self.tau_direction, self.point)

    cpdef double mu_after(self, double primal_step, double dual_step) noexcept:
        cdef Direction d = self.direction
        cdef Iterate w = self.point
        cdef double change = primal_step * d.z_ds + dual_step * (d.s_dz + primal_step * d.ds_dz)
        return larger(w.complementarity + w.kappa + change, 0) / max(w.form.degree + (w.kappa > 0), 1)

    cpdef Pair guarded_steps(self, double share, double least, double most) noexcept:
        """Mehrotra's step lengths: stop where the blocking product is `share` of the new μ.

        Each step is between the fractions `least` and `most` of the way to the boundary, and at most 1.
        """
        cdef Direction d = self.direction
        cdef double primal, dual
        primal, dual = d.longest_steps()
        cdef double floor = share * self.mu_after(primal, dual)
        return guarded(d.primal, dual, floor, least, most), guarded(d.dual, primal, floor, least, most)

    cdef double curvature_size(self) noexcept:
        """‖Q Δx‖∞."""
        cdef double size = 0
        measure_curvature(self.point.form, tail(self.direction.dxy, 0), &size)
        return size

    cpdef int advance(self, double primal_step, double dual_step) except -1:
        """The new iterate is written into the trial's vectors, and the trial gets the old one's."""
        cdef Iterate w = self.point
        cdef Direction new = self.spare()
        if w.form.is_brief:
            self.move_into(new, w, self.direction, primal_step, dual_step)
        else:
            with nogil:
                self.move_into(new, w, self.direction, primal_step, dual_step)
        w.xy, w.s, w.z, new.dxy, new.ds, new.dz = new.dxy, new.ds, new.dz, w.xy, w.s, w.z
        return 0

    cdef void move_into(self, Direction new, Iterate w, Direction d, double primal_step,
                        double dual_step) noexcept nogil:
        cdef Index k, n = w.form.n
        cdef double per_primal = 1 / (1 + primal_step * d.dtau), per_dual = 1 / (1 + dual_step * d.dtau)
        move(0, n, w.xy, primal_step * per_primal, d.dxy, new.dxy, &self.dx_size)
        move(n, n + w.form.m, w.xy, dual_step * per_dual, d.dxy, new.dxy, &self.dy_size)
        move_and_scale(w.s, primal_step, d.ds, per_primal, new.ds)
        move_and_scale(w.z, dual_step, d.dz, per_dual, new.dz)
        for k in range(w.form.bounds, w.form.pairs):
            new.dxy[k - w.form.boxed] = new.ds[k]
        w.kappa = (w.kappa + dual_step * d.dkappa) * per_dual
        self.step_length = smaller(primal_step, dual_step)


cdef double residual_effect(Iterate w, Direction d) noexcept nogil:
    """The gap is s'z plus a product of the iterate with its residuals. This is that product, for d."""
    cdef Index n = w.form.n
    return inner(d.dxy[:n], w.residual) - inner(d.dxy[n:], w.residual[n:]) + inner(d.dz, w.bound_residual)


cdef vectorized share_residuals(Iterate w, Direction d) noexcept nogil:
    cdef Index k
    cdef double dual_share = d.dual_share, primal_share = d.primal_share
    for k in range(w.form.n):
        d.dxy[k] = dual_share * w.residual[k]
    for k in range(w.form.n, d.dxy.shape[0]):
        d.dxy[k] = primal_share * w.residual[k]


cdef vectorized add_tau_direction(Direction d, double dtau, Direction tau, Iterate w) noexcept nogil:
    cdef Index k
    for k in range(d.dxy.shape[0]):
        d.dxy[k] += dtau * tau.dxy[k]
    for k in range(d.ds.shape[0]):
        d.ds[k] += dtau * (tau.ds[k] + w.s[k])
    for k in range(d.dz.shape[0]):
        d.dz[k] += dtau * (tau.dz[k] + w.z[k])


cdef reordered measure_curvature(StandardForm form, const double *dx, double *size) noexcept nogil:
    cdef Index j, k
    cdef Run run
    cdef double product, most = 0
    for k in range(count_runs(form.Q_runs)):
        run = run_at(form.Q, form.Q_runs, k)
        if run.length:
            for j in range(run.first, run.end):
                product = form.q[j] * dx[j]
                add_dot(run.length, run, j, dx, &product)
                most = max(most, fabs(product))
        else:
            for j in range(run.first, run.end):
                most = max(most, fabs(form.q[j] * dx[j]))
    size[0] = most


cdef Blends unlimited() noexcept:
    cdef Blends blends
    cdef Index k
    for k in range(BLENDS):
        blends.rate[k] = blends.least = 1
    return blends


cdef Index best_blend(Blends one, Blends other) noexcept:
    """The one whose shorter step is longest."""
    cdef Index k, best = 0
    for k in range(BLENDS):
        if larger(one.rate[k], other.rate[k]) < larger(one.rate[best], other.rate[best]):
            best = k
    return best


cdef vectorized mix(double[::1] v, const double[::1] other, Index blend, Index first,
                    Index last) noexcept nogil:
    cdef Index k
    cdef double share = <double> blend / BLENDS
    for k in range(first, last if blend else first):
        v[k] += share * (other[k] - v[k])


cdef inline double guarded(Limit limit, double other_step, double floor, double least, double most) noexcept:
    cdef double part = 1 - floor / larger(limit.product + other_step * limit.drift, 1e-300)
    return 1 / larger(limit.rate / clipped(part, least, most), 1)


cdef reordered move(Index first, Index end, const double[::1] v, double step, const double[::1] direction,
                    double[::1] moved, double *norm) noexcept nogil:
    """Take the step in a range of v, and give the infinity norm of that part of the direction."""
    cdef Index k
    cdef double size = 0
    for k in range(first, end):
        moved[k], size = v[k] + step * direction[k], max(size, fabs(direction[k]))
    norm[0] = size


cdef vectorized move_and_scale(const double[::1] v, double step, const double[::1] direction, double factor,
                               double[::1] moved) noexcept nogil:
    cdef Index k
    for k in range(v.shape[0]):
        moved[k] = (v[k] + step * direction[k]) * factor
