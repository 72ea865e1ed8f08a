"""One pass down through presolve, scaling and the standard form to the method, and back up."""

import math
from typing import NamedTuple

from ..forms._problem import Point, Problem, zero_point
from ..forms._scaling import Scaling
from ..forms._standard import StandardForm
from ..ipm.active_set import has_shortcut, take_shortcut
from ..ipm.core import Core
from ..ipm.homogeneous import Homogeneous
from ..ipm.loop import Method, Regularization, run
from ..ipm.mehrotra import Mehrotra
from ..ipm.paper import BOX, Paper
from ..ipm.termination import Ending, Goal, PaperTermination, Termination
from ..ipm.warm import WarmMehrotra
from ..linalg.newton.analysis import Backend
from ..machine.clock import TimeIsUp
from ..presolve import Presolved
from ..regularization.default import REGULARIZATIONS
from ..regularization.paper import PaperRegularization
from ..reporting.record import Recorder
from ..settings import Settings
from ..verify.verifier import Verifier
from .cache import SolveCache, Start


class AttemptOptions(NamedTuple):
    """The choices that a retry can make differently."""

    phase: str = "main"
    presolve: bool = True
    balancing: int = 2
    by_largest: bool = False
    is_published: bool = False


class Attempt:
    """Reuses the analysis in the cache if it fits, and leaves its own there."""

    def __init__(
        self,
        settings: Settings,
        backend: Backend,
        recorder: Recorder,
        verifier: Verifier,
        cache: SolveCache,
    ) -> None:
        self.settings, self.backend, self.recorder, self.verifier = settings, backend, recorder, verifier
        self.cache = cache
        self.last_offered: Point | None = None

    def run(self, options: AttemptOptions, start: Start | None = None) -> Ending:
        self.presolved = Presolved(self.verifier.problem, self.settings.presolve and options.presolve)
        reduced = self.presolved.problem
        self.recorder.lap("presolve")
        if self.presolved.conflict is not None and self.verifier.accepts_certificate(self.presolved.conflict):
            return Ending.DISPROVED
        if reduced.n + reduced.m == 0:
            is_solved = self.verifier.accepts_solution(self.presolved.undo(zero_point(0, 0)))
            return Ending.SOLVED if is_solved else Ending.STALLED
        core = self._set_up(reduced, options)
        if options.is_published:
            return self._iterate(core, Paper(core), options)
        if start and (ending := self._start_warm(core, start)) in (Ending.SOLVED, Ending.DISPROVED):
            return ending
        ending = self._iterate(core, Mehrotra(core), options)
        if ending is Ending.STALLED and core.form.degree and self.termination.best_merit < math.inf:
            ending = self._iterate(
                core,
                Homogeneous(core, self.termination.best_merit),
                options._replace(phase="homogeneous" if options.phase == "main" else options.phase),
            )
        return ending

    def _start_warm(self, core: Core, start: Start) -> Ending:
        core.restore()
        warm = WarmMehrotra(core, self.form.apply(self.presolved.restrict(start.point)), start.known)
        if not warm.is_promising:
            return Ending.STALLED
        if start.tries_shortcut and has_shortcut(core):
            termination = Termination(core, self, self._begin("shortcut", core), self.recorder.add)
            is_solved = take_shortcut(core, termination)
            self.recorder.lap("iterations")
            if is_solved:
                return Ending.SOLVED
        return self._iterate(core, warm, AttemptOptions("warm"), start.patience)

    def _set_up(self, reduced: Problem, options: AttemptOptions) -> Core:
        self.backend.clock.check()
        scaling = Scaling(reduced, options.balancing, options.by_largest)
        self.form = StandardForm(reduced, scaling, BOX if options.is_published else math.inf)
        self.presolved.release_matrices()
        cache = self.cache
        if cache.core is None or cache.core.backend != self.backend or not cache.core.reload(self.form):
            cache.core = None  # Frees the old factor before the new one is made.
            cache.core = Core(self.form, self.backend)
        return cache.core

    def _begin(self, phase: str, core: Core, iterations: float = math.inf) -> Goal:
        self.recorder.lap("analysis")
        self.recorder.begin(phase, core.form)
        left = self.settings.max_iter - len(self.recorder.history)
        return Goal(phase, self.verifier.tol, self.verifier.cost_unit, int(min(iterations, left)))

    def _iterate(
        self, core: Core, method: Method, options: AttemptOptions, iterations: float = math.inf
    ) -> Ending:
        settings, recorder = self.settings, self.recorder
        core.restore()
        regularization: Regularization
        if options.is_published:
            regularization = PaperRegularization(core, settings.regularization, settings.tol)
        else:
            regularization = REGULARIZATIONS[settings.regularization](core)
        kind = PaperTermination if options.is_published else Termination
        termination = self.termination = kind(
            core, self, self._begin(options.phase, core, iterations), recorder.add
        )
        try:
            ending = run(method, regularization, termination)
        except TimeIsUp:
            termination.offer_best()
            raise
        termination.finish(ending)
        recorder.lap("iterations")
        return ending

    def starting_point(self, solution: Point) -> Point:
        """The solution, with the multipliers that the presolved problem had. They suit a warm start."""
        start = Point(solution.x, solution.y, solution.z)
        if self.last_offered is not None:
            self.presolved.overlay(self.last_offered, start)
        return start

    def is_solution(self, point: Point) -> bool:
        self.last_offered = self.form.undo(point)
        return self.verifier.accepts_solution(self.presolved.undo(self.last_offered))

    def is_certificate(self, point: Point) -> bool:
        return self.verifier.accepts_certificate(self.presolved.undo(self.form.undo(point), cost=0))

    def is_ray(self, point: Point) -> bool:
        return self.verifier.accepts_ray(self.presolved.undo(self.form.undo(point), side=0))
