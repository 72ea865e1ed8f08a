from ._sparse import Matrix
from ._symbolic import Symbolic
from ._types import Ints

class Panels:
    count: int
    widest: int
    tallest: int
    entries: int
    first: Ints
    def __init__(self, K: Matrix, symbolic: Symbolic) -> None: ...
