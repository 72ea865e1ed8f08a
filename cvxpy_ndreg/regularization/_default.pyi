from ..ipm._core import Core
from ..ipm._loop import Regularization

NO_SHIFT: float
REGULARIZATIONS: dict[str, type[Uniform]]

class Uniform(Regularization):
    least_noise: float
    spares_digits: bool
    def __init__(self, core: Core) -> None: ...

class NonDiagonal(Uniform): ...
class Unregularized(Uniform): ...
