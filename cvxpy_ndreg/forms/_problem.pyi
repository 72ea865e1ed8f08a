import numpy as np
from numpy.typing import NDArray

from ..cones._cones import Cones
from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals

class Problem:
    m: int
    n: int
    first_cone: int
    first_cone_row: int
    cones: Cones
    Q: Matrix
    A: Matrix
    c: Reals
    row_lower: Reals
    row_upper: Reals
    lower: Reals
    upper: Reals
    offset: float
    def __init__(
        self,
        c: Reals,
        Q: Matrix,
        A: Matrix,
        row_lower: Reals,
        row_upper: Reals,
        lower: Reals,
        upper: Reals,
        cones: Cones | None = None,
    ) -> None: ...
    def replaced(
        self,
        c: Reals | None,
        row_lower: Reals | None = None,
        row_upper: Reals | None = None,
        lower: Reals | None = None,
        upper: Reals | None = None,
    ) -> Problem: ...
    def with_cones(self, M: Matrix, b: Reals, cones: Cones) -> Problem: ...
    def with_columns(self, c: Reals, A: Matrix) -> Problem: ...
    def without_objective(self) -> Problem: ...
    def farthest_side(self) -> float: ...
    def crossing(self) -> tuple[bool, int] | None: ...

class Point:
    x: Reals
    y: Reals
    z: Reals
    def __init__(self, x: Reals, y: Reals, z: Reals) -> None: ...
    def arrays(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...

def zero_point(m: int, n: int) -> Point: ...
