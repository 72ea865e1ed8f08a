from ..cones._product import Product
from ._iterate import Direction, Iterate

def mu_after(w: Iterate, d: Direction, primal_step: float, dual_step: float) -> float: ...
def guarded_steps(
    w: Iterate, d: Direction, share: float, least: float, most: float
) -> tuple[float, float]: ...
def steps_near_path(
    product: Product, w: Iterate, d: Direction, primal: float, dual: float
) -> tuple[float, float]: ...
