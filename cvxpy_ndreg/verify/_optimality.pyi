import numpy as np
from numpy.typing import NDArray

from ..forms._problem import Point, Problem
from ..linalg.sparse._types import Reals

def admissible(v: Reals, lower: Reals, upper: Reals) -> NDArray[np.float64]: ...
def side_terms(v: Reals, lower: Reals, upper: Reals) -> NDArray[np.float64]: ...

class Checker:
    cost_unit: float
    largest_cost: float
    zero_unit: float
    is_zero: bool
    objective: float
    primal: float
    dual: float
    gap: float
    absolute: float
    signed_gap: float
    def __init__(self, p: Problem) -> None: ...
    def measure(self, point: Point, settle: bool = True) -> float: ...
    def zeroed(self, point: Point) -> list[int]: ...
