from collections.abc import Callable
from enum import Enum
from typing import Protocol

from ..forms._problem import Point
from ..reporting.record import Iteration
from ._best import BestIterate
from ._core import Core
from ._errors import Errors

class Ending(Enum):
    SOLVED = 1
    DISPROVED = 2
    STALLED = 3
    OUT_OF_ITERATIONS = 4
    PUBLISHED_TEST_MET = 5

class _Checks(Protocol):
    def is_solution(self, point: Point) -> bool: ...
    def is_certificate(self, point: Point) -> bool: ...
    def is_ray(self, point: Point) -> bool: ...

class Termination:
    core: Core
    checks: _Checks
    tol: float
    errors: Errors
    best: BestIterate
    may_stray: bool
    def __init__(
        self,
        core: Core,
        checks: _Checks,
        report: Callable[[Iteration], None],
        phase: str,
        tol: float,
        cost_unit: float,
        iterations: int,
    ) -> None: ...
    def measure(self) -> int: ...
    def record(self, primal_step: float, dual_step: float, threshold: float) -> None: ...
    def check(self) -> Ending | None: ...
    def converged(self) -> Ending | None: ...
    def has_stalled(self) -> bool: ...
    def offer_best(self) -> bool: ...
