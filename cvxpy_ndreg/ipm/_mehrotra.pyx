"""The default method: Mehrotra's predictor-corrector, with Gondzio's centrality correctors."""

from ..linalg.newton._analysis cimport Analysis
from ._blending cimport blend
from ._core cimport Core
from ._iterate cimport Iterate
from ._lengths cimport curvature_size, guarded_steps, mu_after, steps_near_path
from ._loop cimport Method
from ._start cimport least_squares, shift_inside, write_weights
from ._stepper cimport Stepper

# In the start's least-squares problems, a free variable weighs this much beside a bounded one.
cdef double FREE_WEIGHT = 1e-4
START_SHIFT = 1e-8
# With a thin factor, they are solved to this accuracy, in at most so many steps.
cdef double START_ACCURACY = 1e-2
cdef int START_STEPS = 10
# Mehrotra's shifts would be zero at a least-squares point that is complementary.
cdef double LEAST_MARGIN = 1e-2

# A step stops where its blocking product is this share of μ, and between these fractions of the way.
cdef double BLOCKING_SHARE = 0.01, LEAST_FRACTION = 0.9, MOST_FRACTION = 0.9999
# A solve that just meets its tolerance leaves this share of the residuals, however long the step. So the step
# leaves as much of μ. Otherwise μ could run far ahead of them, and the next steps would be blocked.
cdef double LEFT_BY_A_SOLVE = 0.1

# In cones that are not symmetric, the corrector aims at most this factor under the predictor's μ.
cdef double CORRECTOR_GAIN = 2

# A centrality corrector tries for steps longer by REACH, with products within SPREAD times the target.
cdef double REACH = 0.5, SPREAD = 10, LONG_ENOUGH = 0.9, LEAST_GAIN = 0.03
# One more is allowed for every so many solves that a factorization costs.
cdef double SOLVES_PER_CORRECTOR = 3
cdef int MOST_CORRECTORS = 5


cdef class Mehrotra(Method):
    cdef public double trusted_step  # After a shorter predictor step, its second-order term is scaled down.
    cdef public int least_correctors
    cdef bint needs_refining  # The corrector is always checked. The others follow its example.

    def __init__(self, Core core):
        self.core, self.trusted_step, self.least_correctors = core, 0.2, 1

    cpdef start(self):
        cdef Core core = self.core
        write_weights(core.stepper, FREE_WEIGHT)
        core.system.factor(0, START_SHIFT)
        core.newton.row_tolerance = core.newton.column_tolerance = START_ACCURACY
        core.newton.budget = START_STEPS
        least_squares(core.stepper, core.newton, core.analysis is not core.whole)
        shift_inside(core.point, LEAST_MARGIN)

    cpdef tuple find_step(self):
        cdef Stepper stepper = self.core.stepper
        cdef Iterate w = self.core.point
        cdef double primal, dual, sigma, longest = 1, mu = w.mu
        if not mu > 0:  # With no bounds, this is plain Newton.
            stepper.toward(0, True)
            return guarded_steps(w, stepper.direction, 0, MOST_FRACTION, MOST_FRACTION)

        stepper.toward(0, self.needs_refining)
        if not self.core.newton.has_failed():
            primal, dual = stepper.direction.longest_steps()
            sigma = centring(stepper, min(mu_after(w, stepper.direction, primal, dual) / mu, 1))
            stepper.correct(sigma * mu, min(primal, dual, self.trusted_step) / self.trusted_step)
            self.needs_refining = self.core.newton.first_error > 1
            longest -= LEFT_BY_A_SOLVE * min(self.core.newton.error, 1)
            if not self.core.newton.has_failed():
                self.recentre(stepper, sigma * mu)
        primal, dual = guarded_steps(w, stepper.direction, BLOCKING_SHARE, LEAST_FRACTION,
                                     min(MOST_FRACTION, stepper.product.most_fraction))
        if primal != dual:
            longest = min(longest, min(primal, dual) + self.most_difference(stepper))
        primal, dual = min(primal, longest), min(dual, longest)
        return steps_near_path(stepper.product, w, stepper.direction, primal, dual)

    cdef double most_difference(self, Stepper stepper) except -1:
        """Unequal steps add their difference times Q Δx to the dual residual, which must stay on the path."""
        cdef Iterate w = stepper.point
        if w.form.is_linear:
            return 1
        cdef double allowed = max(w.dual_residual, w.allowed_residual(1 + w.x_size))
        return allowed / max(curvature_size(w.form, stepper.direction), 1e-300)

    cdef recentre(self, Stepper stepper, double target):
        cdef Analysis analysis = self.core.analysis
        cdef double primal, dual
        if self.core.system.is_thin and self.core.newton.steps > SOLVES_PER_CORRECTOR:
            return  # One more accurate solve would cost about as much as an iteration.
        if stepper.product.corrector_flops > analysis.flops:
            return  # So would the cones' own work.
        cdef double solves = analysis.factor_seconds / (analysis.solve_seconds * (1 + self.core.newton.steps))
        for _ in range(min(self.least_correctors + <int> (solves / SOLVES_PER_CORRECTOR), MOST_CORRECTORS)):
            primal, dual = stepper.direction.longest_steps()
            if primal > LONG_ENOUGH and dual > LONG_ENOUGH:
                return
            stepper.recentre(primal + REACH, dual + REACH, target / SPREAD, target * SPREAD,
                             self.needs_refining)
            if self.core.newton.has_failed():  # The direction in hand is sound, so the step has not.
                self.core.newton.error = 1
                return
            if blend(stepper.product, stepper.point, stepper.direction, stepper.trial) < LEAST_GAIN:
                return


cdef inline double centring(Stepper stepper, double left) noexcept:
    """σ, from the share of μ that the predictor has `left`.

    Mehrotra's cube trusts the corrector, which holds all that is nonlinear in a product s z. In a cone that
    is not symmetric, terms of higher order remain, and a step that aims under them leaves the neighbourhood.
    Large matrices seldom get centrality correctors, so their steps must stay more central by themselves.
    """
    cdef double sigma = left ** 2 if stepper.product.corrector_flops else left ** 3
    return max(sigma, left / CORRECTOR_GAIN if stepper.product.has_neighbourhood else 0)
