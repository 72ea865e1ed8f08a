from ..linalg.newton._term import Term
from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Ints, Reals
from ._sandwich import Sandwich

class Schur(Term):
    def __init__(self, B: Matrix, nodes: Ints, owned: Ints, F: Reals, sandwich: Sandwich) -> None: ...

class OnRows(Schur):
    def __init__(
        self, B: Matrix, nodes: Ints, owned: Ints, G: Reals, sandwich: Sandwich, aim: Reals
    ) -> None: ...

class OnColumns(Schur):
    def __init__(
        self, B: Matrix, nodes: Ints, owned: Ints, K: Reals, sandwich: Sandwich, pivot: Reals
    ) -> None: ...
