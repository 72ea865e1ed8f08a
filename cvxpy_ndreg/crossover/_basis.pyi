from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Ints
from ._elimination import Meter

class Basis:
    variable: Ints
    updates: int
    pivots: int
    factorizations: int
    def __init__(self, M: Matrix, meter: Meter) -> None: ...
    def factor(self, candidates: Ints, least: float) -> None: ...
