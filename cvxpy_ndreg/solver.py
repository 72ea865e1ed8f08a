"""The direct interface: `solve` for one problem, and `Solver` for a sequence of related ones."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .crossover import require_linear
from .driver.cache import SolveCache
from .driver.drive import drive
from .forms._problem import Problem
from .forms.inputs import (
    INFINITE_SIDE,
    ConeRows,
    joined,
    read_cones,
    read_problem,
    read_start,
    with_new_vectors,
)
from .machine.blas_room import BlasRoom
from .machine.clock import Clock
from .reporting.log import IterationLog
from .reporting.recorder import Recorder
from .result import Result
from .settings import Settings, parse_settings

ARGUMENTS = ("c", "Q", "A", "row_lower", "row_upper", "lower", "upper")
CONE_ARGUMENTS = ConeRows._fields


def solve(
    c: Any,
    Q: Any = None,
    A: Any = None,
    row_lower: Any = None,
    row_upper: Any = None,
    lower: Any = None,
    upper: Any = None,
    *,
    G: Any = None,
    h: Any = None,
    cones: Any = None,
    x0: Any = None,
    y0: Any = None,
    **settings: Any,
) -> Result:
    """Minimize c'x + x'Qx/2 subject to row_lower <= Ax <= row_upper and lower <= x <= upper.

    With `G`, `h` and `cones`, h - G @ x is also cut into pieces, which must lie in the listed cones. A
    number is the size of a piece (t, u) with t >= ‖u‖, and the classes named `...Cone` are the other kinds.
    `x0` is a guess at the solution, and `y0` one at the rows' multipliers.

    Q is the whole symmetric matrix. A side may be a scalar. One that is left out is infinite, and so is
    one of magnitude 1e20 or more. The settings are `tol`, `tol_abs`, `max_iter`, `time_limit`, `verbose`,
    `regularization`, `algorithm`, `linear_solver`, `presolve`, `threads` and `vertex`.
    """
    chosen = parse_settings(settings)
    recorder = _new_recorder(chosen)  # Its times include the reading.
    problem = read_problem(c, Q, A, row_lower, row_upper, lower, upper, False, G, h, cones, INFINITE_SIDE)
    return solve_problem(problem, chosen, cache_with_guess(problem, x0, y0), recorder)


class Solver:
    """A problem that can be changed and solved again. It takes the arguments of `solve`, and copies them.

    While the pattern holds, it keeps its ordering, its analysis and its buffers. Use each solver from one
    thread at a time.
    """

    def __init__(
        self,
        c: Any,
        Q: Any = None,
        A: Any = None,
        row_lower: Any = None,
        row_upper: Any = None,
        lower: Any = None,
        upper: Any = None,
        *,
        G: Any = None,
        h: Any = None,
        cones: Any = None,
        x0: Any = None,
        y0: Any = None,
        **settings: Any,
    ) -> None:
        self._settings = parse_settings(settings)
        self._cache = SolveCache(Clock(), is_kept=True)
        data = dict(zip(ARGUMENTS, (c, Q, A, row_lower, row_upper, lower, upper), strict=True))
        self._problem = read_problem(**data, copy=True, infinity=INFINITE_SIDE)
        self._shapeless = _shapeless(data)
        self._cones = read_cones(G, h, cones, self._problem.n, copy=True)
        self._start_from(x0, y0, self._problem, self._cones)

    def update(self, **changes: Any) -> None:
        """Replace any of the arguments or settings, by name. After an error, nothing has changed."""
        data = {name: changes.pop(name) for name in ARGUMENTS if name in changes}
        x0, y0 = changes.pop("x0", None), changes.pop("y0", None)
        cone_data = {name: changes.pop(name) for name in CONE_ARGUMENTS if name in changes}
        settings = parse_settings(asdict(self._settings) | changes) if changes else self._settings
        problem, cones = self._problem, self._cones
        if data:
            problem = with_new_vectors(problem, data, INFINITE_SIDE) or self._read_again(data)
        if cone_data or problem.n != self._problem.n:
            kept = (
                dict.fromkeys(CONE_ARGUMENTS)
                if cones is None or cone_data.get("G", cones) is None
                else cones._asdict()
            )
            cones = read_cones(**kept | cone_data, n=problem.n, copy=True)
        self._start_from(x0, y0, problem, cones)
        self._problem, self._cones, self._settings = problem, cones, settings
        self._shapeless = _shapeless(self._shapeless | data)

    def solve(self, warm_start: bool = True, *, x0: Any = None, y0: Any = None) -> Result:
        """Solve, starting near `x0` if one was given since the last solve, or else near the last solution.

        With `warm_start=False` and no `x0` here, the result is exactly that of `ndreg.solve`.
        """
        if not warm_start:
            self._cache.solution = None
        self._start_from(x0, y0, self._problem, self._cones)
        return solve_problem(joined(self._problem, self._cones), self._settings, self._cache)

    def _start_from(self, x0: Any, y0: Any, linear: Problem, cones: ConeRows | None) -> None:
        if x0 is not None or y0 is not None:
            problem = joined(linear, cones)
            self._cache.offer(*read_start(x0, y0, problem), problem.m)

    def _read_again(self, changes: dict[str, Any]) -> Problem:
        given = self._shapeless | changes
        kept = {name: getattr(self._problem, name) for name in ARGUMENTS if name not in given}
        return read_problem(**kept, **given, copy=True, infinity=INFINITE_SIDE)


def _shapeless(data: dict[str, Any]) -> dict[str, Any]:
    """The arguments that are None or a scalar, and so go on fitting when the problem's size changes."""
    return {name: value for name, value in data.items() if value is None or np.isscalar(value)}


def cache_with_guess(problem: Problem, x0: Any = None, y0: Any = None) -> SolveCache:
    """For a single solve."""
    cache = SolveCache(Clock(), is_kept=False)
    if x0 is not None or y0 is not None:
        cache.offer(*read_start(x0, y0, problem), problem.m)
    return cache


def solve_problem(
    problem: Problem,
    settings: Settings,
    cache: SolveCache,
    recorder: Recorder | None = None,
    may_widen: bool = True,
) -> Result:
    """Solve a problem that has been read. Only an infinite side is absent.

    Unless `may_widen`, a problem that is infeasible by no more than the rounding of its sides is called so.
    """
    cache.clock.restart(settings.time_limit)
    if settings.vertex:
        require_linear(problem)
    if settings.algorithm == "paper" and len(problem.cones):
        raise ValueError(
            'algorithm="paper" cannot solve cones: the published method is for LPs and QPs alone'
        )
    with BlasRoom(settings.threads) as threads:
        settings = settings if threads == settings.threads else replace(settings, threads=threads)
        return drive(problem, settings, recorder or _new_recorder(settings), cache, may_widen)


def _new_recorder(settings: Settings) -> Recorder:
    return IterationLog() if settings.verbose else Recorder()
