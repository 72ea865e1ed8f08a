from ..dense.part import DensePart
from ..factor._factorization import Factorization
from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals
from ._assembly import Assembly
from ._blocks import Blocks

class NewtonSystem:
    A: Matrix
    Q: Matrix
    m: int
    n: int
    diagonal: Reals
    column_shift: Reals
    skipped: Ints
    blocks: Blocks | None
    has_blocks: bool
    has_terms: bool
    has_cut_rows: bool
    rho: float
    delta: float
    dropped: int
    is_guarded: bool
    shifts_by_rows: bool
    is_thin: bool
    assembly: Assembly
    factorization: Factorization
    dense: DensePart | None
    has_dense: bool
    def __init__(
        self, A: Matrix, Q: Matrix, blocks: Blocks | None = None, dense: DensePart | None = None
    ) -> None: ...
    def replace_values(self, A: Matrix, Q: Matrix, blocks: Blocks | None = None) -> None: ...
    def use(self, assembly: Assembly, factorization: Factorization) -> None: ...
    def cut_rows(self, row_spread: Reals) -> None: ...
    def clear_shifts(self) -> None: ...
    def factor(self, rho: float, delta: float, threshold: float = 0) -> int: ...
