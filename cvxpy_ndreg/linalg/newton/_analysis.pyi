from collections.abc import Sequence
from typing import Protocol

from ...machine.clock import Clock
from ..factor._factorization import Factorization
from ..factor.backend import Backend
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals
from ._assembly import Assembly

class Plan:
    role: Ints
    graph: Matrix
    symbolic: Symbolic
    products: float
    factor_seconds: float
    solve_seconds: float
    seconds: float
    def __init__(self, A: Matrix, role: Ints, graph: Matrix, order: Ints) -> None: ...

class SetsUp(Protocol):
    def require_room(self, symbolic: Symbolic) -> None: ...
    def set_up(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> Factorization: ...

class Analysis:
    nnz: int
    flops: float
    factor_seconds: float
    solve_seconds: float
    role: Ints
    order: Ints
    assembly: Assembly
    factorization: Factorization
    def __init__(
        self, plan: Plan, A: Matrix, Q: Matrix, border: Matrix, backend: SetsUp, cliques: Sequence[Ints] = ()
    ) -> None: ...
    def build(self) -> int: ...

def extended(analysis: Analysis, backend: Backend) -> Analysis: ...
def ordering_seconds(nodes: int, edges: int) -> float: ...
def flop_seconds(flops: float) -> float: ...
def make_plan(
    A: Matrix, Q: Matrix, border: Matrix, role: Ints, clock: Clock, cliques: Sequence[Ints] = ()
) -> Plan: ...
def thinned_plan(whole: Analysis, border: Matrix, role: Ints, clock: Clock) -> Plan: ...
def dissected(A: Matrix, plan: Plan, saving: float, clock: Clock) -> Plan: ...
def analyse(
    A: Matrix,
    Q: Matrix,
    backend: Backend,
    longest: int = ...,
    factorizations: float = ...,
    cliques: Sequence[Ints] = (),
) -> Analysis: ...
