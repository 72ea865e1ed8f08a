from ..forms._problem import Point, Problem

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
