"""The default method: Mehrotra's predictor-corrector, with Gondzio's centrality correctors."""

from ._start import least_squares, shift_inside, write_weights
from .core import Core

# In the start's least-squares problems, a free variable weighs this much beside a bounded one.
FREE_WEIGHT = 1e-4
START_SHIFT = 1e-8
# With a thin factor, they are solved to this accuracy, in at most so many steps.
START_ACCURACY, START_STEPS = 1e-2, 10
# Mehrotra's shifts would be zero at a least-squares point that is complementary.
LEAST_MARGIN = 1e-2

# A step stops where its blocking product is this share of μ, and between these fractions of the way.
BLOCKING_SHARE = 0.01
LEAST_FRACTION, MOST_FRACTION = 0.9, 0.9999
# Near a cone's curved boundary, the next step has less room than the products show.
MOST_CONE_FRACTION = 0.99

# A centrality corrector tries for steps longer by REACH, with products within SPREAD times the target.
REACH = 0.3
SPREAD = 10.0
LONG_ENOUGH = 0.9
# One more is allowed for every so many solves that a factorization costs.
SOLVES_PER_CORRECTOR = 3
MOST_CORRECTORS = 5


class Mehrotra:
    trusted_step = 0.2
    """After a predictor step shorter than this, its second-order term is scaled down."""
    least_correctors = 1

    def __init__(self, core: Core) -> None:
        self.core = core
        self.most_fraction = MOST_CONE_FRACTION if len(core.form.cones) else MOST_FRACTION
        self.needs_refining = False  # The corrector is always checked. The others follow its example.

    def start(self) -> None:
        core, newton = self.core, self.core.newton
        write_weights(core.stepper, FREE_WEIGHT)
        core.system.factor(0.0, START_SHIFT)
        newton.row_tolerance = newton.column_tolerance = START_ACCURACY
        newton.budget = START_STEPS
        least_squares(core.point, newton, core.stepper.direction.dxy, refine=core.analysis is not core.whole)
        shift_inside(core.point, LEAST_MARGIN)

    def find_step(self) -> tuple[float, float]:
        stepper, mu = self.core.stepper, self.core.point.mu
        if not mu > 0:  # With no bounds, this is plain Newton.
            stepper.toward(0.0, True)
            return stepper.guarded_steps(0.0, MOST_FRACTION, MOST_FRACTION)

        stepper.toward(0.0, self.needs_refining)
        primal, dual = stepper.direction.longest_steps()
        sigma = min(stepper.mu_after(primal, dual) / mu, 1.0) ** 3
        stepper.correct(sigma * mu, min(primal, dual, self.trusted_step) / self.trusted_step)
        self.needs_refining = self.core.newton.first_error > 1
        self._recentre(sigma * mu)
        return stepper.guarded_steps(BLOCKING_SHARE, LEAST_FRACTION, self.most_fraction)

    def advance(self, primal_step: float, dual_step: float) -> None:
        self.core.stepper.advance(primal_step, dual_step)

    def _recentre(self, target: float) -> None:
        stepper, analysis = self.core.stepper, self.core.analysis
        if self.needs_refining and analysis is not self.core.whole:
            return  # With a thin factor, one more accurate solve costs about as much as an iteration.
        solves_per_factor = analysis.factor_seconds / (analysis.solve_seconds * (1 + self.core.newton.steps))
        correctors = min(
            self.least_correctors + int(solves_per_factor / SOLVES_PER_CORRECTOR), MOST_CORRECTORS
        )
        for _ in range(correctors):
            primal, dual = stepper.direction.longest_steps()
            if primal > LONG_ENOUGH and dual > LONG_ENOUGH:
                return
            stepper.recentre(
                primal + REACH, dual + REACH, target / SPREAD, target * SPREAD, self.needs_refining
            )
            gain = sum(stepper.trial.longest_steps()) - primal - dual
            if gain > 0:
                stepper.accept_trial()
            if not gain > 0.1 * REACH:
                return
