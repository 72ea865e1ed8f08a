import numpy as np
from numpy.typing import NDArray

from ..linalg.sparse._types import Reals
from ._problem import Problem

def natural_units(p: Problem, tilt: Reals | None = None) -> NDArray[np.float64]: ...
