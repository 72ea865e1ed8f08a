from ..ipm._core import Core
from ..ipm._loop import Regularization
from ._stability import Stability

NO_SHIFT: float
REGULARIZATIONS: dict[str, type[Uniform]]

class Uniform(Regularization):
    stability: Stability
    def __init__(self, core: Core, least_noise: float = 0, may_spare_digits: bool = True) -> None: ...

class NonDiagonal(Uniform): ...
class Unregularized(Uniform): ...
