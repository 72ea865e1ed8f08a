from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals
from ._barrier import Barrier
from ._cones import Cones
from ._kind import Kind

class Diagonal(Kind): ...
class DiagonalBarrier(Barrier): ...

DIAGONAL: Diagonal

def drop_off_diagonals(cones: Cones, A: Matrix, b: Reals) -> tuple[Cones, Matrix, Reals]: ...
