"""A problem's matrices, with their dense part taken out."""

import numpy as np

from ..linalg.dense.search import Split, may_be_dense, split_dense
from ..linalg.factor.backend import Backend
from ._problem import Problem


def split_problem(p: Problem, backend: Backend) -> Split | None:
    """None if it has none. The cones' columns stay sparse, and so does all beside a large cone."""
    if not (may_be_dense(p.A) or may_be_dense(p.Q)) or len(p.cones.large):
        return None
    is_free = (np.isinf(p.lower) & np.isinf(p.upper))[: p.first_cone]
    return split_dense(p.A, p.Q, np.equal(p.row_lower, p.row_upper), is_free, backend.team())
