"""Which factorization serves a matrix."""

from typing import NamedTuple

from ...machine.clock import Clock
from ...machine.memory import require_room
from ...machine.threads import available_threads
from ..dense.team import Team
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from ._extended import ExtendedLDL
from ._factorization import Factorization
from ._supernodal import SupernodalLDL
from .cholmod import CholmodLDL


class Backend(NamedTuple):
    """`name` is a value of the `linear_solver` setting, or "extended". With no `threads`, all are used."""

    name: str
    threads: int | None
    clock: Clock

    def require_room(self, symbolic: Symbolic) -> None:
        if self.name == "extended":  # Each entry has two parts, and an index by column and by row.
            require_room(3 * symbolic.nnz, index_bits=32)
        else:
            require_room(symbolic.nnz, index_bits=32 if self.name == "cholmod" else 64)

    def team(self) -> Team:
        return Team(self.threads or available_threads(), self.clock)

    def set_up(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> Factorization:
        if self.name == "extended":
            return ExtendedLDL(K, sign, symbolic, self.clock)
        if self.name == "cholmod":
            return CholmodLDL(K, sign, symbolic.flops, self.threads or available_threads())
        return SupernodalLDL(K, sign, symbolic, self.threads or threads_for(symbolic), self.clock)


def threads_for(symbolic: Symbolic) -> int:
    """Asking the system takes longer than a tiny factorization, which would not use more threads anyway."""
    return available_threads() if symbolic.flops > 1e6 else 1
