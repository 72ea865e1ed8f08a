from ._factorization import Factorization
from ._sparse import Matrix
from ._symbolic import Symbolic
from ._types import Reals

class ScalarLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> None: ...
