from ..sparse._matrix import Matrix
from ..sparse._types import Reals

def split_with_slack(Q: Matrix) -> tuple[Matrix, Reals] | None: ...
