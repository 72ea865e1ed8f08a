from ._factorization import Factorization
from ._sparse import Matrix
from ._symbolic import Symbolic
from ._types import Reals
from .clock import Clock

class SupernodalLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, symbolic: Symbolic, threads: int, clock: Clock) -> None: ...
