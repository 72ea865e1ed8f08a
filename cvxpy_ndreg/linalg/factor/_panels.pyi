from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Ints

class Panels:
    count: int
    widest: int
    tallest: int
    entries: int
    first: Ints
    rows: Ints
    def __init__(self, K: Matrix, symbolic: Symbolic) -> None: ...
