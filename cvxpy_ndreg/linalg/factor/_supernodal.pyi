from ...machine.clock import Clock
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from ._factorization import Factorization

class SupernodalLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, symbolic: Symbolic, threads: int, clock: Clock) -> None: ...
