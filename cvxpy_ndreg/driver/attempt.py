"""One pass down through presolve, scaling and the standard form to the method, and back up."""

import math
from typing import NamedTuple, Protocol

from .forms._problem import Point, Problem, zero_point
from .forms._scaling import Scaling
from .forms._standard import StandardForm
from .ipm.core import Core
from .ipm.loop import Method, run
from .ipm.mehrotra import Mehrotra
from .ipm.paper import BOX, Paper
from .ipm.paper_regularization import PaperRegularization
from .ipm.regularization import REGULARIZATIONS, Regularization
from .ipm.shortcut import has_shortcut, take_shortcut
from .ipm.termination import Ending, Goal, PaperTermination, Termination
from .ipm.warm import WarmMehrotra
from .journal import Journal
from .linalg.analysis import LONGEST_ELIMINATED, Backend
from .linalg.clock import TimeIsUp
from .presolve import Presolved
from .settings import Settings


class Judge(Protocol):
    """Each method takes a point of `problem`, and tells whether it ends the attempt."""

    problem: Problem
    cost_unit: float
    tol: float
    """The error from which points are worth hearing."""

    def hear_solution(self, point: Point) -> bool: ...
    def hear_certificate(self, point: Point) -> bool: ...
    def hear_ray(self, point: Point) -> bool: ...


class Tactic(NamedTuple):
    """The choices that a retry can make differently."""

    phase: str = "main"
    presolve: bool = True
    balancing: int = 2
    longest: int = LONGEST_ELIMINATED
    by_largest: bool = False
    is_published: bool = False


class Previous(NamedTuple):
    """A solution to start from, for at most `patience` iterations."""

    solution: Point
    patience: int
    tries_shortcut: bool


class Attempt:
    """Set `core` beforehand to offer an analysis for reuse."""

    def __init__(self, settings: Settings, backend: Backend, journal: Journal, judge: Judge) -> None:
        self.settings, self.backend, self.journal, self.judge = settings, backend, journal, judge
        self.core: Core | None = None
        self.last_heard: Point | None = None

    def run(self, tactic: Tactic, previous: Previous | None = None) -> Ending:
        self.presolved = Presolved(self.judge.problem, self.settings.presolve and tactic.presolve)
        reduced = self.presolved.problem
        self.journal.lap("presolve")
        if self.presolved.conflict is not None and self.judge.hear_certificate(self.presolved.conflict):
            return Ending.DISPROVED
        if reduced.n + reduced.m == 0:
            is_solved = self.judge.hear_solution(self.presolved.undo(zero_point(0, 0)))
            return Ending.SOLVED if is_solved else Ending.STALLED
        core = self._set_up(reduced, tactic)
        if tactic.is_published:
            return self._iterate(core, Paper(core), tactic)
        if previous and (ending := self._start_warm(core, previous)) in (Ending.SOLVED, Ending.DISPROVED):
            return ending
        return self._iterate(core, Mehrotra(core), tactic)

    def _start_warm(self, core: Core, previous: Previous) -> Ending:
        warm = WarmMehrotra(core, self.form.apply(self.presolved.restrict(previous.solution)))
        if not warm.is_promising:
            return Ending.STALLED
        if previous.tries_shortcut and has_shortcut(core):
            termination = Termination(core, self, self._begin("shortcut", core), self.journal.add)
            is_solved = take_shortcut(core, termination)
            self.journal.lap("iterations")
            if is_solved:
                return Ending.SOLVED
        return self._iterate(core, warm, Tactic("warm"), previous.patience)

    def _set_up(self, reduced: Problem, tactic: Tactic) -> Core:
        self.backend.clock.check()
        scaling = Scaling(reduced, tactic.balancing, tactic.by_largest)
        self.form = StandardForm(reduced, scaling, BOX if tactic.is_published else math.inf)
        self.presolved.release_matrices()
        if self.core is None or not self.core.reload(self.form):
            self.core = None  # Frees the old factor before the new one is made.
            self.core = Core(self.form, self.backend, tactic.longest)
        return self.core

    def _begin(self, phase: str, core: Core, iterations: float = math.inf) -> Goal:
        self.journal.lap("analysis")
        self.journal.begin(phase, core)
        left = self.settings.max_iter - len(self.journal.history)
        return Goal(phase, self.judge.tol, self.judge.cost_unit, int(min(iterations, left)))

    def _iterate(self, core: Core, method: Method, tactic: Tactic, iterations: float = math.inf) -> Ending:
        settings, journal = self.settings, self.journal
        core.restore()
        regularization: Regularization
        if tactic.is_published:
            regularization = PaperRegularization(core, settings.regularization, settings.tol)
        else:
            regularization = REGULARIZATIONS[settings.regularization](core)
        kind = PaperTermination if tactic.is_published else Termination
        termination = kind(core, self, self._begin(tactic.phase, core, iterations), journal.add)
        try:
            ending = run(method, regularization, termination)
        except TimeIsUp:
            termination.offer_best()
            raise
        termination.finish(ending)
        journal.lap("iterations")
        return ending

    def starting_point(self, solution: Point) -> Point:
        """The solution, with the multipliers that the presolved problem had. They suit a warm start."""
        start = Point(solution.x, solution.y, solution.z)
        if self.last_heard is not None:
            self.presolved.overlay(self.last_heard, start)
        return start

    def is_solution(self, point: Point) -> bool:
        self.last_heard = self.form.undo(point)
        return self.judge.hear_solution(self.presolved.undo(self.last_heard))

    def is_certificate(self, point: Point) -> bool:
        return self.judge.hear_certificate(self.presolved.undo(self.form.undo(point), cost=0))

    def is_ray(self, point: Point) -> bool:
        return self.judge.hear_ray(self.presolved.undo(self.form.undo(point), side=0))
