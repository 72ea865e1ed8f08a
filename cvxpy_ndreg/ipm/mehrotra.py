"""The default method: Mehrotra's predictor-corrector, with Gondzio's centrality correctors."""

from .core import Core
from .start import cold_start


class Mehrotra:
    trusted_step = 0.05
    least_correctors = 1

    def __init__(self, core: Core) -> None:
        self.core, self.needs_refining = core, False

    def start(self) -> None:
        cold_start(self.core)

    def find_step(self) -> tuple[float, float]:
        stepper, newton, mu = self.core.stepper, self.core.newton, self.core.point.mu
        if not self.core.form.bounds:
            stepper.toward(0.0, True)
            return 1.0, 1.0

        stepper.toward(0.0, self.needs_refining)
        affine = stepper.direction
        primal, dual = min(affine.primal_room, 1.0), min(affine.dual_room, 1.0)
        sigma = min((stepper.mu_after(primal, dual) / mu) ** 3, 1.0)
        weight = min(1.0, min(primal, dual) / self.trusted_step)
        stepper.correct(sigma * mu, weight)
        self.needs_refining = newton.first_error > 1
        self._recentre(sigma * mu)
        primal, dual = stepper.guarded_steps(0.01, 0.9, 0.9999)
        return primal, dual

    def advance(self, primal_step: float, dual_step: float) -> None:
        self.core.stepper.advance(primal_step, dual_step)

    def _recentre(self, target: float) -> None:
        stepper, analysis = self.core.stepper, self.core.analysis
        ratio = analysis.factor_seconds / (analysis.solve_seconds * (1 + self.core.newton.steps))
        for _ in range(min(self.least_correctors + int(ratio / 3), 5)):
            primal, dual = min(stepper.direction.primal_room, 1.0), min(stepper.direction.dual_room, 1.0)
            if min(primal, dual) > 0.9:
                return
            reach = 0.3
            stepper.recentre(min(primal + reach, 1.0), min(dual + reach, 1.0), 0.1 * target, 10 * target, self.needs_refining)
            trial = stepper.trial
            gain = min(trial.primal_room, 1.0) + min(trial.dual_room, 1.0) - primal - dual
            if not gain > 0:
                return
            stepper.accept_trial()
            if gain < 0.1 * reach:
                return
