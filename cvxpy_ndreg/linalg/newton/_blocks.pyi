from enum import IntEnum

from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals
from ._term import Term

class Form(IntEnum):
    FACTORED = 0
    LOW_RANK = 1
    OWNED = 2

class Blocks:
    A: Matrix
    count: int
    extras: int
    terms: list[Term]
    along: Reals
    cliques: list[Ints]
    is_diagonal: bool
    def __init__(self, given: Matrix, first: int, start: Ints, form: Ints, terms: list[Term]) -> None: ...
    def fits(self, other: Blocks) -> bool: ...
