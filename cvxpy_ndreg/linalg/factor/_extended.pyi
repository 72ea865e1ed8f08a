from ...machine.clock import Clock
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from ._factorization import Factorization

class ExtendedLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, symbolic: Symbolic, clock: Clock) -> None: ...
