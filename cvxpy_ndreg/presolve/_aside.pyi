from ..forms._problem import Problem
from ..linalg.sparse._types import Ints

def dense_rows(p: Problem) -> Ints | None: ...
