from collections.abc import Sequence
from enum import IntEnum

from ..sparse._matrix import Matrix
from ..sparse._types import Ints

class Role(IntEnum):
    KEPT = 0
    ELIMINATED = 1
    DROPPED = 2

def assign_roles(A: Matrix, Q: Matrix, longest: int, rows_may_lead: bool) -> Ints: ...
def newton_graph(A: Matrix, Q: Matrix, border: Matrix, role: Ints) -> Matrix: ...
def with_cliques(graph: Matrix, role: Ints, cliques: Sequence[Ints]) -> Matrix: ...
