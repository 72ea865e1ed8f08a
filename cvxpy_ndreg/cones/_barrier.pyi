import numpy as np
from numpy.typing import NDArray

from ..linalg.newton._term import Term
from ..linalg.sparse._matrix import Matrix
from ._cones import Cones

class Barrier:
    most_fraction: float
    corrector_flops: float
    has_neighbourhood: bool
    def __init__(self, cones: Cones) -> None: ...
    def arrange(
        self, A: Matrix, first: int, chosen: NDArray[np.bool_], forms: NDArray[np.intc]
    ) -> list[Term]: ...
