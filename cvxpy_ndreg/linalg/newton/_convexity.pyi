from ._sparse import Matrix
from ._types import Reals

def split_with_slack(Q: Matrix) -> tuple[Matrix, Reals] | None: ...
