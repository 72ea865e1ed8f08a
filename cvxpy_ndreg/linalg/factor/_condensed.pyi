from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals
from ._factorization import Factorization

class CondensedLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, leaves: Ints, rest: Ints, inner: Factorization) -> None: ...
