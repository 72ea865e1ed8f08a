"""One pass down through presolve, scaling and the standard form to the method, and back up."""

cimport cython
from libc.math cimport INFINITY

from ..forms._problem cimport Point, Problem, zero_point
from ..ipm._loop cimport Method, Regularization
from ..reporting._recorder cimport ANALYSIS, ITERATIONS, PRESOLVE, Recorder
from ..verify._verifier cimport Verifier

from typing import NamedTuple

from ..forms._scaling import Scaling
from ..forms._standard import StandardForm
from ..ipm._core import Core
from ..ipm._loop import run as run_loop
from ..ipm._mehrotra import Mehrotra
from ..ipm._termination import Ending, Termination
from ..ipm.active_set import has_shortcut, take_shortcut
from ..ipm.homogeneous import Homogeneous
from ..ipm.paper import BOX, Paper, PaperTermination
from ..ipm.polish import finish
from ..ipm.warm import WarmMehrotra
from ..machine.clock import TimeIsUp
from ..presolve import Presolved
from ..regularization._default import REGULARIZATIONS
from ..regularization.paper import PaperRegularization


class AttemptOptions(NamedTuple):
    """The choices that a retry can make differently."""

    phase: str = "main"
    presolve: bool = True
    balancing: int = 2
    noise: float = 0.0
    """Residuals are taken to have at least this relative error, which puts a floor under the shifts."""
    is_published: bool = False


@cython.final
cdef class Attempt:
    """Reuses the analysis in the cache if it fits, and leaves its own there."""

    def __init__(self, settings, backend, Recorder recorder, Verifier verifier, cache):
        self.settings, self.backend, self.recorder, self.verifier = settings, backend, recorder, verifier
        self.cache = cache

    cdef run(self, options, start):
        self.options = options
        self.presolved = Presolved(self.verifier.problem, self.settings.presolve and options.presolve)
        reduced = self.presolved.problem
        self.recorder.lap(PRESOLVE)
        if self.presolved.conflict is not None and self.verifier.accepts_certificate(self.presolved.conflict):
            return Ending.DISPROVED
        if reduced.n + reduced.m == 0:
            is_solved = self.verifier.accepts_solution(self.presolved.undo(zero_point(0, 0)))
            return Ending.SOLVED if is_solved else Ending.STALLED
        core = self.set_up(reduced)
        if options.is_published:
            return self.iterate_as_published(core)
        if start and (ending := self.start_warm(core, start)) in (Ending.SOLVED, Ending.DISPROVED):
            return ending
        ending, error = self.iterate(Mehrotra(core), options.phase, None)
        if ending is Ending.STALLED and core.form.degree and error < INFINITY:
            phase = "homogeneous" if options.phase == "main" else options.phase
            ending, _ = self.iterate(Homogeneous(core, error), phase, None)
        return ending

    cdef start_warm(self, core, start):
        core.restore()
        warm = WarmMehrotra(core, self.form.apply(self.presolved.restrict(start.point)), start.known)
        if not warm.is_promising:
            return Ending.STALLED
        if start.tries_shortcut and has_shortcut(core):
            termination = self.begin(Termination, "shortcut", core, None)
            is_solved = take_shortcut(core, termination)
            self.recorder.lap(ITERATIONS)
            if is_solved:
                return Ending.SOLVED
        return self.iterate(warm, "warm", start.patience)[0]

    cdef set_up(self, Problem reduced):
        options = self.options
        self.backend.clock.check()
        box = BOX if options.is_published else INFINITY
        self.form = StandardForm(reduced, Scaling(reduced, options.balancing), box)
        self.presolved.release_data()
        cache = self.cache
        if cache.core is None or cache.core.backend != self.backend or not cache.core.reload(self.form):
            cache.core = None  # Frees the old factor before the new one is made.
            cache.core = Core(self.form, self.backend)
        return cache.core

    cdef begin(self, kind, phase, core, patience):
        recorder, verifier = self.recorder, self.verifier
        recorder.lap(ANALYSIS)
        recorder.begin(phase, core.form)
        left = self.settings.max_iter - len(recorder.history)
        iterations = patience if patience and patience < left else left
        return kind(core, self, recorder.add, phase, verifier.tol, verifier.cost_unit, iterations)

    cdef tuple iterate(self, Method method, phase, patience):
        """How the method ended, and the error of its best iterate."""
        core = method.core
        core.restore()
        regularization = REGULARIZATIONS[self.settings.regularization](core)
        regularization.least_noise = max(regularization.least_noise, self.options.noise)
        if isinstance(method, Homogeneous):  # Sparing digits may be what caused the stall.
            regularization.spares_digits = False
        termination = self.begin(Termination, phase, core, patience)
        termination.may_stray = self.options.noise > 0
        ending = self.run_to_end(method, regularization, termination)
        finish(termination, ending)
        return ending, termination.best_merit

    cdef iterate_as_published(self, core):
        core.restore()
        regularization = PaperRegularization(core, self.settings.regularization, self.settings.tol)
        termination = self.begin(PaperTermination, "main", core, None)
        ending = self.run_to_end(Paper(core), regularization, termination)
        if ending in (Ending.STALLED, Ending.OUT_OF_ITERATIONS):
            termination.offer_best()
        return ending

    cdef run_to_end(self, Method method, Regularization regularization, termination):
        try:
            return run_loop(method, regularization, termination)
        except TimeIsUp:
            termination.offer_best()
            raise
        finally:
            self.recorder.lap(ITERATIONS)

    cdef Point starting_point(self, Point solution):
        """The solution, with the multipliers that the presolved problem had. They suit a warm start."""
        start = Point(solution.x, solution.y, solution.z)
        if self.last_offered is not None:
            self.presolved.overlay(self.last_offered, start)
        return start

    def is_solution(self, Point point):
        point = self.form.undo(point)
        if self.cache.is_kept:
            self.last_offered = point
        point = self.presolved.undo(point)
        return self.verifier.accepts_solution(point)

    def is_certificate(self, Point point):
        return self.verifier.accepts_certificate(self.presolved.undo(self.form.undo(point), cost=0))

    def is_ray(self, Point point):
        return self.verifier.accepts_ray(self.presolved.undo(self.form.undo(point), side=0))
