from ._sparse import Matrix
from ._symbolic import Symbolic
from ._types import Ints, Reals

class Assembly:
    K: Matrix
    sign: Reals
    role: Ints
    kept: Ints
    kept_pivot: Ints
    row_pivot: Ints
    def __init__(self, A: Matrix, graph: Matrix, role: Ints, symbolic: Symbolic) -> None: ...
    def load(self, A: Matrix, Q: Matrix, border: Matrix) -> None: ...
