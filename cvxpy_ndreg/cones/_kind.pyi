from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._barrier import Barrier
from ._cones import Cones, Vector

class Kind:
    name: str
    has_tilt: bool
    is_blurred: bool
    def is_large(self, sizes: NDArray[np.intc]) -> NDArray[np.bool_]: ...
    def face(self, v: Vector, size: Vector) -> tuple[Vector, Any] | None: ...
    def barrier(self, cones: Cones) -> Barrier: ...
