from typing import Any

from ..cones._cones import Cones
from ..linalg.dense.part import DensePart
from ..linalg.dense.search import Split
from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Ints, Reals
from ._problem import Point, Problem
from ._scaling import Scaling

class StandardForm:
    m: int
    n: int
    structurals: int
    curved: int
    boxed: int
    lowers: int
    first_free: int
    bounds: int
    pairs: int
    degree: int
    A: Matrix
    Q: Matrix
    b: Reals
    c: Reals
    q: Reals
    side: Reals
    unit: Reals
    row_unit: Reals
    source: Ints
    is_boxed_in: Ints
    cones: Cones
    offset: float
    objective_unit: float
    is_linear: bool
    dense: DensePart | None
    def __init__(
        self, p: Problem, scaling: Scaling, box: float = ..., split: Split | None = None
    ) -> None: ...
    def whole(self) -> tuple[Any, Any]: ...
    def merge_dense(self) -> None: ...
    def undo(self, scaled: Point) -> Point: ...
    def apply(self, point: Point) -> Point: ...
