"""One pass down through presolve, scaling and the standard form to the method, and back up."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..forms._problem import Point, Problem, zero_point
from ..forms._scaling import Scaling
from ..forms._standard import StandardForm
from ..forms.split import split_and_scale
from ..ipm._core import Core
from ..ipm._loop import Method, Regularization
from ..ipm._loop import run as run_loop
from ..ipm._mehrotra import Mehrotra
from ..ipm._termination import Ending, Termination
from ..ipm.active_set import has_shortcut, take_shortcut
from ..ipm.centring import centre, is_worth_centring
from ..ipm.homogeneous import ColdHomogeneous, Homogeneous, successor
from ..ipm.paper import BOX, Paper, PaperTermination
from ..ipm.polish import finish
from ..ipm.warm import WarmMehrotra
from ..machine.clock import TimeIsUp
from ..presolve import Presolved
from ..regularization._default import REGULARIZATIONS
from ..regularization.paper import PaperRegularization
from ..verify._verifier import Verifier
from ..verify.projection import ProofProjector
from .cache import SolveCache, Start
from .context import Context
from .far_sides import FarSides, RelaxedChecks
from .tilting import Tilting

# A solution has entries near 1 in the standard form, so an iterate of this size has left its units behind.
GROWN = 1e3
# Each row of a matrix carries the rounding of its largest eigenvalue. Beyond this size that hides the sides,
# and a point far along a ray would pass for feasible in a problem that is not.
SWAMPED = 1e9


class AttemptOptions(NamedTuple):
    """The choices that a retry can make differently."""

    phase: str = "main"
    presolve: bool = True
    balancing: int = 2
    noise: float = 0.0
    """Residuals are taken to have at least this relative error, which puts a floor under the shifts."""
    may_stray: bool = False
    """Go on when a feasible iterate moves far from the best one, instead of taking it back."""
    keeps_dense: bool = True
    """Use the dense kernels where they apply. They have no double-double to fall back on."""
    may_embed: bool = True
    """Begin in the homogeneous model if a cone is blurred. Its start cannot be sized entry by entry."""
    is_published: bool = False


def attempt(context: Context, verifier: Verifier, options: AttemptOptions) -> Ending:
    """Start cold, and leave nothing but what the verifier keeps."""
    return attempt_with_cache(context, verifier, options, SolveCache(context.backend.clock, is_kept=False))


def attempt_with_cache(
    context: Context, verifier: Verifier, options: AttemptOptions, cache: SolveCache
) -> Ending:
    """Start from what the last solve left, and leave the same to the next.

    The far sides are left out. If what is found runs into some, the pass is made again with those. So it is,
    in sparse form, if the dense kernels stall.
    """
    far = FarSides(verifier.problem)
    while True:
        checks = RelaxedChecks(verifier, far)
        this = Attempt(context, checks, options, cache)
        ending = this.run(cache.take_start(verifier.problem))
        wants_sides = checks.wants_more_sides()
        if not (wants_sides or (ending is Ending.STALLED and this.was_dense and not verifier.is_satisfied())):
            break
        if context.iterations_left <= 0:
            ending = Ending.OUT_OF_ITERATIONS
            break
        if wants_sides:
            far.restore(checks.shares)
        else:
            options = options._replace(keeps_dense=False)
        if options.phase == "main":
            options = options._replace(phase="far" if wants_sides else "sparse")
    if not cache.is_kept:
        cache.core = None
    elif verifier.score <= 1:
        cache.keep(this.starting_point(verifier.best_point()), context.recorder.history)
    return ending


class Attempt:
    """Offers the checks what the method finds, in the terms of their problem."""

    form: StandardForm
    projector: ProofProjector
    last: Point
    """Where the last run stalled."""
    lacked_digits: bool
    """Whether it `was_dense`, and rounding spoilt a step. Only the sparse form has a cure for that."""

    def __init__(
        self, context: Context, checks: RelaxedChecks, options: AttemptOptions, cache: SolveCache
    ) -> None:
        self.context, self.checks, self.options, self.cache = context, checks, options, cache
        context.backend.clock.check()  # Presolve does not look at the clock, and may solve the whole problem.
        settings = context.settings
        self.keeps_dense = (
            options.keeps_dense and not options.is_published and settings.linear_solver != "cholmod"
        )
        self.presolved = Presolved(
            checks.far.relaxed, settings.presolve and options.presolve, self.keeps_dense
        )
        self.was_dense = self.lacked_digits = False
        self.last_offered: Point | None = None
        self.tilting: Tilting | None = None
        context.recorder.lap("presolve")

    def run(self, start: Start | None) -> Ending:
        options, presolved = self.options, self.presolved
        if presolved.conflict is not None and self.checks.accepts_certificate(presolved.conflict):
            return Ending.DISPROVED
        if presolved.problem.n + presolved.problem.m == 0:
            is_solved = self.checks.accepts_solution(presolved.undo(zero_point(0, 0)))
            return Ending.SOLVED if is_solved else Ending.STALLED
        if presolved.problem.cones.has_tilt:
            return self.run_in_natural_units(start)
        self.pose(presolved.problem)
        return self.iterate_as_published(self.core()) if options.is_published else self.solve(start)

    def run_in_natural_units(self, start: Start | None) -> Ending:
        """A run that stalls, or cannot tell its optimum from zero, may show that the units were wrong."""
        verifier = self.checks.verifier
        tilting = self.tilting = Tilting(verifier.problem, self.presolved.problem)
        self.pose(*tilting.posed(self.options.balancing))
        zero_unit = min(verifier.zero_unit, self.form.objective_unit)
        verifier.measure_zero_in(zero_unit)
        ending, near_zero = self.solve(start), None
        while ending is Ending.STALLED or (ending is Ending.SOLVED and verifier.is_zero):
            if verifier.score <= 1:
                near_zero = verifier.best_point()
            if self.checks.wants_more_sides():  # It is a side that is missing, and not the units.
                break
            if not tilting.follows(self.last if ending is Ending.STALLED else verifier.best_point()):
                break
            self.pose(*tilting.posed(self.options.balancing))
            verifier.measure_zero_in(min(zero_unit, self.form.objective_unit))
            ending = self.solve(None, "retilted")
        if near_zero is not None and not verifier.is_satisfied():  # Finer units showed no more.
            verifier.measure_zero_in(zero_unit)
            verifier.accepts_solution(near_zero)
        return ending

    def pose(self, reduced: Problem, given: Scaling | None = None) -> None:
        """The standard form takes the place of the presolved problem, which is let go."""
        backend, box = self.context.backend, BOX if self.options.is_published else inf
        backend.clock.check()
        self.presolved.release_data()

        def scale() -> Scaling:
            return given or Scaling(reduced, self.options.balancing)

        split, scaling = split_and_scale(reduced, scale, backend) if self.keeps_dense else (None, scale())
        self.form = StandardForm(reduced, scaling, box, split)
        self.projector = ProofProjector(self.form, backend)

    def core(self) -> Core:
        return self.cache.core_for(self.form, self.context.backend)

    def solve(self, start: Start | None, name: str = "main") -> Ending:
        """`name` is that of the phase, unless the attempt has one of its own."""
        core, own = self.core(), None if self.options.phase == "main" else self.options.phase
        if start and (ending := self.start_warm(core, start)) in (Ending.SOLVED, Ending.DISPROVED):
            return ending
        if start and self.context.iterations_left <= 0:
            return Ending.OUT_OF_ITERATIONS
        is_embedded = self.options.may_embed and core.form.cones.is_blurred
        method = ColdHomogeneous(core) if is_embedded else Mehrotra(core)
        ending, error = self.iterate(method, own or name)
        if ending is Ending.STALLED and (self.lacked_digits or self.has_run_away(core)):
            return ending
        if ending is Ending.STALLED and core.form.degree and error < inf:
            ending, _ = self.iterate(successor(method, error), own or "homogeneous")
        return ending

    def has_run_away(self, core: Core) -> bool:
        """Whether a stalled run was on its way to a far side, along a cone's curved boundary."""
        has_grown = core.form.cones.has_tilt and abs(np.asarray(core.point.point().x)).max() > GROWN
        return has_grown and self.checks.accepts_runaway(self.last)

    def start_warm(self, core: Core, start: Start) -> Ending:
        core.restore()
        warm = WarmMehrotra(core, self.scaled(self.presolved.restrict(start.point)), start.known)
        if not warm.is_promising:
            return Ending.STALLED
        if start.tries_shortcut and has_shortcut(core):
            termination = self.begin(Termination, "shortcut", core)
            is_solved = take_shortcut(core, termination, self.context.iterations_left)
            self.context.recorder.lap("iterations")
            if is_solved:
                return Ending.SOLVED
        return self.iterate(warm, "warm", start.patience)[0]

    def begin(self, kind: type[Termination], phase: str, core: Core, patience: float = inf) -> Termination:
        recorder, verifier = self.context.recorder, self.checks.verifier
        recorder.lap("analysis")
        recorder.begin(phase, core.form)
        iterations = int(min(patience, self.context.iterations_left))
        return kind(core, self, recorder.add, phase, verifier.tol, verifier.cost_unit, iterations)

    def iterate(self, method: Method, phase: str, patience: float = inf) -> tuple[Ending, float]:
        """How the method ended, and the error of its best iterate."""
        core = method.core
        core.restore()
        # That may be what caused a stall. And shifts do not reach the unknowns that a term has eliminated.
        may_spare_digits = not (isinstance(method, Homogeneous) or core.system.has_terms)
        rule = REGULARIZATIONS[self.context.settings.regularization]
        regularization = rule(core, self.options.noise, may_spare_digits)
        termination = self.begin(Termination, phase, core, patience)
        # Beside a proof, x may grow too. A matrix's proof takes many more steps to lose its noise.
        termination.may_stray = self.options.may_stray or core.form.cones.is_blurred
        ending = self.run_to_end(method, regularization, termination)
        self.was_dense = core.system.has_dense
        self.lacked_digits = self.was_dense and regularization.stability.has_raised_noise
        if ending is Ending.STALLED and core.form.cones.has_tilt:
            self.last = self.presolved.undo(self.unscaled(core.point.point()))
        if ending is Ending.SOLVED and is_worth_centring(core):
            centre(termination, regularization)
        finish(termination, ending)
        return ending, termination.best.merit

    def iterate_as_published(self, core: Core) -> Ending:
        core.restore()
        settings = self.context.settings
        regularization = PaperRegularization(core, settings.regularization, settings.tol)
        termination = self.begin(PaperTermination, "main", core)
        ending = self.run_to_end(Paper(core), regularization, termination)
        if ending in (Ending.STALLED, Ending.OUT_OF_ITERATIONS):
            termination.offer_best()
        return ending

    def run_to_end(self, method: Method, regularization: Regularization, termination: Termination) -> Ending:
        try:
            return run_loop(method, regularization, termination)
        except TimeIsUp:
            termination.offer_best()
            raise
        finally:
            self.context.recorder.lap("iterations")

    def starting_point(self, solution: Point) -> Point:
        """The solution, with the multipliers that the presolved problem had. They suit a warm start."""
        start = Point(solution.x, solution.y, solution.z)
        if self.last_offered is not None:
            self.presolved.overlay(self.last_offered, start)
        return start

    def scaled(self, point: Point) -> Point:
        """A point of the presolved problem, in the standard form."""
        return self.form.apply(self.tilting.shear.apply(Point(*point.arrays()), 1) if self.tilting else point)

    def unscaled(self, point: Point) -> Point:
        point = self.form.undo(point)
        return self.tilting.shear.apply(point, -1) if self.tilting else point

    def is_solution(self, point: Point) -> bool:
        if self.form.cones.is_blurred and abs(np.asarray(point.x)).max() > SWAMPED:
            return False
        point = self.unscaled(point)
        if self.cache.is_kept:
            self.last_offered = point
        point = self.presolved.undo(point)
        return self.checks.accepts_solution(point)

    def is_certificate(self, point: Point) -> bool:
        return any(
            self.checks.accepts_certificate(self.presolved.undo(self.unscaled(candidate), cost=0))
            for candidate in self.projector.certificates(point)
        )

    def is_ray(self, point: Point) -> bool:
        return any(
            self.checks.accepts_ray(self.presolved.undo(self.unscaled(candidate), side=0))
            for candidate in self.projector.rays(point)
        )
