from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..linalg.sparse._types import Ints, Reals
from ._kind import Kind

Vector = NDArray[np.float64]

class Cones:
    kinds: tuple[Kind, ...]
    count: int
    size: int
    degree: int
    label: Ints
    start: Ints
    parameter: Reals
    centre: Reals
    rewriting: Any
    sizes: NDArray[np.intc]
    present: list[Kind]
    has_tilt: bool
    is_blurred: bool
    large: NDArray[np.intp]
    def __init__(
        self,
        kinds: Sequence[Kind] = (),
        label: ArrayLike = (),
        sizes: ArrayLike = (),
        parameter: ArrayLike = 0.0,
        rewriting: Any = None,
    ) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, chosen: Any) -> Cones: ...
    def are(self, kind: Kind) -> NDArray[np.bool_]: ...
    def callers_rows(self, rows: Any) -> Any: ...
    def callers_multipliers(self, z: Vector) -> Vector: ...
    def totals(self, v: Vector) -> Vector: ...
    def outside(self, v: Reals, is_dual: bool) -> Vector: ...
    def admit(self, v: Reals, size: Reals, is_dual: bool) -> Vector: ...
    def tight_steps(self, v: Reals, d: Reals) -> Vector: ...
    def level(self, logs: Reals, may_tilt: bool = True) -> Vector: ...
    def follow(self, logs: Reals, size: Reals) -> Vector: ...
    def shears(self, logs: Reals) -> tuple[Ints, Ints, Reals]: ...

def product_of(parts: Sequence[Cones]) -> Cones: ...

NO_CONES: Cones
