from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals
from ._cones import Cones
from ._kind import Kind
from ._second_order import LorentzBarrier

class Rotated(Kind): ...
class RotatedBarrier(LorentzBarrier): ...

ROTATED: Rotated

def rewrite(cones: Cones, A: Matrix, b: Reals) -> tuple[Cones, Matrix, Reals]: ...
