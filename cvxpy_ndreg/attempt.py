"""One pass down through presolve, scaling and the standard form to the method, and back up."""

from typing import NamedTuple, Protocol

from .forms._problem import Point, Problem, zero_point
from .forms._scaling import Scaling
from .forms._standard import StandardForm
from .ipm.core import Core
from .ipm.loop import Method, run
from .ipm.mehrotra import Mehrotra
from .ipm.regularization import Regularization
from .ipm.termination import Ending, Termination
from .journal import Journal
from .linalg.analysis import LONGEST_ELIMINATED, Backend
from .presolve import Presolved
from .settings import Settings


class Judge(Protocol):
    """Each method takes a point of `problem`, and tells whether it ends the attempt."""

    problem: Problem
    cost_unit: float

    def hear_solution(self, point: Point) -> bool: ...
    def hear_certificate(self, point: Point) -> bool: ...
    def hear_ray(self, point: Point) -> bool: ...


class Tactic(NamedTuple):
    """The choices that a retry can make differently."""

    phase: str = "main"
    presolve: bool = True
    balancing: int = 2
    longest: int = LONGEST_ELIMINATED


class Attempt:
    """Set `core` beforehand to offer an analysis for reuse."""

    def __init__(self, settings: Settings, backend: Backend, journal: Journal, judge: Judge) -> None:
        self.settings, self.backend, self.journal, self.judge = settings, backend, journal, judge
        self.core: Core | None = None
        self.last_heard: Point | None = None

    def run(self, tactic: Tactic, previous: Point | None = None, patience: int = 0) -> Ending:
        """Given a previous solution, first start from there, for at most `patience` iterations."""
        self.presolved = Presolved(self.judge.problem, self.settings.presolve and tactic.presolve)
        reduced = self.presolved.problem
        self.journal.lap("presolve")
        if self.presolved.conflict is not None and self.judge.hear_certificate(self.presolved.conflict):
            return Ending.PROVED
        if reduced.n + reduced.m == 0:
            is_solved = self.judge.hear_solution(self.presolved.undo(zero_point(0, 0)))
            return Ending.PROVED if is_solved else Ending.STALLED
        self.backend.clock.check()
        self.form = StandardForm(reduced, Scaling(reduced, tactic.balancing, 2))
        if self.core is None or not self.core.reload(self.form):
            self.core = None  # Frees the old factor before the new one is made.
            self.core = Core(self.form, self.backend, tactic.longest)
        self.journal.lap("analysis")
        core = self.core
        if previous is not None:
            start = self.form.apply(self.presolved.restrict(previous))
            if self._iterate(core, Mehrotra(core, start), "warm", patience) is Ending.PROVED:
                return Ending.PROVED
        return self._iterate(core, Mehrotra(core), tactic.phase, self.settings.max_iter)

    def _iterate(self, core: Core, method: Method, phase: str, budget: int) -> Ending:
        settings, journal = self.settings, self.journal
        budget = min(budget, settings.max_iter - len(journal.history))
        termination = Termination(core, self, settings.tol, self.judge.cost_unit, budget, phase, journal.add)
        journal.begin(phase, core)
        ending = None
        try:
            ending = run(core, method, Regularization(core, settings.regularization, settings.tol), termination)
        finally:
            if ending is not Ending.PROVED:
                termination.submit_best()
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
