"""Which factorization serves a matrix."""

from typing import NamedTuple

from ...machine.clock import Clock
from ...machine.memory import require_room
from ...machine.threads import available_threads
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from ._extended import ExtendedLDL
from ._factorization import Factorization
from ._scalar import ScalarLDL
from ._supernodal import SupernodalLDL
from .cholmod import CholmodLDL

# The supernodal path wins once the average entry of the factor takes part in this many flops.
SUPERNODAL_FLOPS_PER_ENTRY = 30
SUPERNODAL_FLOPS = 1e5


class Backend(NamedTuple):
    """`name` is a value of the `linear_solver` setting, or "extended". With no `threads`, all are used."""

    name: str
    threads: int | None
    clock: Clock

    def require_room(self, symbolic: Symbolic) -> None:
        if self.name == "extended":  # Each entry has two parts, and an index by column and by row.
            require_room(3 * symbolic.nnz, index_bits=32)
        else:
            require_room(symbolic.nnz, index_bits=64 if self.name != "cholmod" and is_heavy(symbolic) else 32)

    def set_up(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> Factorization:
        if self.name == "extended":
            return ExtendedLDL(K, sign, symbolic, self.clock)
        if self.name == "cholmod":
            return CholmodLDL(K, sign, symbolic.flops, self.threads or available_threads())
        if is_heavy(symbolic):
            return SupernodalLDL(K, sign, symbolic, self.threads or available_threads(), self.clock)
        return ScalarLDL(K, sign, symbolic)


def is_heavy(symbolic: Symbolic) -> bool:
    return symbolic.flops >= SUPERNODAL_FLOPS and symbolic.flops >= SUPERNODAL_FLOPS_PER_ENTRY * symbolic.nnz
