"""Some cones are better solved and checked as another kind, which only their rows reveal."""

from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals
from ._cones import Cones
from ._diagonal import drop_off_diagonals
from ._rotated import rewrite


def rewritten(cones: Cones, A: Matrix, b: Reals) -> tuple[Cones, Matrix, Reals]:
    """The same rows b - Ax, whose last lie in the cones. The new cones' `rewriting` says what was done."""
    return drop_off_diagonals(*rewrite(cones, A, b))
