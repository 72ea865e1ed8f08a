"""The record of one iteration."""

from typing import NamedTuple


class Iteration(NamedTuple):
    """One step, and the point that it reached. Residuals and μ are those of the scaled problem."""

    phase: str
    """What was being solved: one of the keys of `log.PHASES`."""
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    regularization: float
    """reg_thr, the threshold of the regularization."""
    partition_size: int
    """|N|: the columns dropped to the diagonal, the rows cut, or the lines of a dense block levelled."""
    factor_nnz: int
    factor_flops: float
    """With a dense block, its Gram matrix counts too."""
    solves: int = 0
    """The solves with the factor."""
    passes: int = 0
    """The passes over A, with one for the assembly and one for the residuals."""
