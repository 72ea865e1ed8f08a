import numpy as np
from numpy.typing import NDArray

from ..sparse._matrix import Matrix
from ._assembly import Assembly

class IdleNodes:
    assembly: Assembly
    def __init__(self, full: Assembly, A: Matrix, is_dropped: NDArray[np.bool_]) -> None: ...
    def __enter__(self) -> None: ...
    def __exit__(self, *exception: object) -> None: ...
