from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals

class Assembly:
    K: Matrix
    sign: Reals
    role: Ints
    kept: Ints
    kept_pivot: Ints
    row_pivot: Ints
    leads: Ints
    def __init__(self, A: Matrix, graph: Matrix, role: Ints, symbolic: Symbolic) -> None: ...
    def load(self, Q: Matrix, border: Matrix) -> None: ...
