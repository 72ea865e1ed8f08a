from ._sparse import Matrix
from ._types import Ints
from .clock import Clock

def minimum_degree(graph: Matrix, clock: Clock) -> Ints: ...
