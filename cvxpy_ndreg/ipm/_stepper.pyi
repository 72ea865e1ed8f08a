from ..cones._product import Product
from ..linalg.newton._refinement import Refinement
from ._iterate import Direction, Iterate

class Stepper:
    point: Iterate
    newton: Refinement
    product: Product
    direction: Direction
    trial: Direction | None
    def __init__(self, point: Iterate, newton: Refinement, product: Product) -> None: ...
    def scale(self) -> None: ...
    def toward(self, target: float, refine: bool) -> None: ...
    def correct(self, target: float, weight: float) -> None: ...
    def recentre(
        self, primal_step: float, dual_step: float, low: float, high: float, refine: bool
    ) -> None: ...
