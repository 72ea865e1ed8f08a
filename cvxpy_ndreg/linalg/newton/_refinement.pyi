from ...machine.clock import Clock
from ..sparse._types import Reals
from ._system import NewtonSystem

class Refinement:
    system: NewtonSystem
    row_tolerance: float
    column_tolerance: float
    budget: int
    spent: int
    steps: int
    takes_as_is: bool
    first_error: float
    error: float
    def __init__(self, system: NewtonSystem, clock: Clock) -> None: ...
    def has_failed(self) -> bool: ...
    def __call__(self, v: Reals, refine: bool) -> None: ...
