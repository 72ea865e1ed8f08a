from ..linalg.sparse._types import Reals
from ._problem import Problem

class Scaling:
    row: Reals
    column: Reals
    primal: float
    dual: float
    def __init__(self, p: Problem, balancing: int, units: Reals | None = None) -> None: ...
