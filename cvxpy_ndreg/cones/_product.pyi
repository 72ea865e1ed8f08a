from ..linalg.newton._blocks import Blocks
from ..linalg.sparse._matrix import Matrix
from ._cones import Cones

class Product:
    cones: Cones
    blocks: Blocks
    most_fraction: float
    corrector_flops: float
    has_neighbourhood: bool
    def __init__(self, uppers: int, lowers: int, cones: Cones, A: Matrix) -> None: ...
