from ..cones._product import Product
from ._iterate import Direction, Iterate

def blend(product: Product, w: Iterate, d: Direction, trial: Direction) -> float: ...
