from ...machine.clock import Clock
from ..sparse._matrix import Matrix
from ..sparse._types import Ints

def minimum_degree(graph: Matrix, clock: Clock) -> Ints: ...
