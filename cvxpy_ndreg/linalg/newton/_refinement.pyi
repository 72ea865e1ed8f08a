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
    first_error: float
    error: float
    def __init__(self, system: NewtonSystem, clock: Clock) -> None: ...
    def __call__(self, v: Reals, refine: bool) -> None: ...
