from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from ._factorization import Factorization

class ScalarLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> None: ...
