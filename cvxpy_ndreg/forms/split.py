"""A problem's matrices, with their dense part taken out."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..linalg.dense.part import PASS_FLOPS
from ..linalg.dense.search import Split, may_be_dense, split_dense
from ..linalg.factor.backend import Backend
from ._problem import Problem
from ._scaling import Scaling


def split_and_scale(
    p: Problem, scale: Callable[[], Scaling], backend: Backend
) -> tuple[Split | None, Scaling]:
    """Each takes a few passes over the entries, so they run side by side. Only a dense part gives a split.

    The cones' columns stay sparse, and so does all beside a large cone.
    """
    if not (may_be_dense(p.A) or may_be_dense(p.Q)) or len(p.cones.large):
        return None, scale()
    is_free, team = (np.isinf(p.lower) & np.isinf(p.upper))[: p.first_cone], backend.team()
    split = partial(split_dense, p.A, p.Q, np.equal(p.row_lower, p.row_upper), is_free, team)
    return team.both(split, scale, PASS_FLOPS * (p.A.nnz + p.Q.nnz))
