from ..sparse._matrix import Matrix
from ..sparse._types import Ints

class Symbolic:
    size: int
    nnz: int
    isolated: int
    flops: float
    order: Ints
    position: Ints
    parent: Ints
    count: Ints
    def __init__(self, graph: Matrix, order: Ints) -> None: ...
    def lower_pattern(self, graph: Matrix) -> Matrix: ...
