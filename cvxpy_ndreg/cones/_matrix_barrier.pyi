import numpy as np
from numpy.typing import NDArray

from ._barrier import Barrier
from ._cones import Cones

def is_large(sizes: NDArray[np.intc]) -> NDArray[np.bool_]: ...

class MatrixBarrier(Barrier):
    def __init__(self, cones: Cones, chosen: NDArray[np.bool_]) -> None: ...
