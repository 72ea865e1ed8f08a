from contextlib import AbstractContextManager

import numpy as np
from numpy.typing import NDArray

from ..ipm._core import Core
from ..linalg.sparse._matrix import Matrix

class Pattern:
    idle_nodes: AbstractContextManager[None]
    def __init__(self, core: Core) -> None: ...
    def drop(self, N: NDArray[np.bool_], border: Matrix) -> None: ...
