import numpy as np
from numpy.typing import NDArray

from ...machine.clock import Clock
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals
from ._factorization import Factorization

class ExtendedLDL(Factorization):
    clock: Clock
    def __init__(self, K: Matrix, sign: Reals, symbolic: Symbolic, clock: Clock) -> None: ...
    def add_square(self, pivots: Ints, root: NDArray[np.float64]) -> None: ...
